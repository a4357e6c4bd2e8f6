package pipeline

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/metrics"
)

// diagnostics are the scores that a report draws, beyond those asked for.
var diagnostics = []string{
	"bias", "mae", "rmse", "corr", "acc", "acc_pooled", "vector_rmse", "pod", "far", "csi", "frequency_bias", "base_rate",
	"fss", "fss_useful", "crps", "spread", "rank_histogram", "pit_histogram", "brier",
	"reliability", "reliability_probability", "reliability_count", "roc_pod", "roc_pofd", "roc_area",
}

// inputs says what the plan has to offer the scores. What only the open files can
// tell is taken for granted here, and checked again by prepare.
func (p *plan) inputs() metrics.Inputs {
	have := metrics.Inputs{
		Rows: p.Format == Gridded, Wind: p.vector, Baseline: p.Baseline != "", Pointwise: p.ByStation,
		Climatology: !p.vector && (p.Climatology != "" || p.Hindcast != nil), Quantiles: p.Hindcast != nil && !p.vector,
		Seeps: p.Climatology != "",
	}
	have.ClimatologySigma = have.Climatology
	for _, s := range p.forecasts {
		have.Sigma, have.Probability = have.Sigma || s.SigmaVar != "", have.Probability || s.Probability
	}
	for _, c := range p.cases {
		have.Members = have.Members || slices.ContainsFunc(c.forecasts, func(at moment) bool { return at[0].Members() > 1 })
	}
	if p.Hindcast != nil && p.Hindcast.Calibrate == "emos" {
		have.Members, have.Sigma = false, true
	}
	return have
}

// chooseScores settles which scores are shown, and which sums are kept.
func (p *plan) chooseScores() (err error) {
	if len(p.cases) == 0 {
		p.scorer, err = metrics.NewScorer(p.Metrics, p.Options)
		return asUsage(err)
	}
	have := p.inputs()
	p.have = have
	if len(p.Metrics) == 0 {
		p.Metrics = usualScores(have, p.Options)
	}
	if err := p.checkScores(have); err != nil {
		return err
	}
	var spare []string
	if p.job.Diagnostics {
		spare = slices.DeleteFunc(slices.Clone(diagnostics), func(name string) bool { return unhelpful(name, have, p.Options) })
	} else if p.job.Store != "" {
		// These come with the same pass over the field, and let a summary or an export ask for more.
		spare = []string{"bias", "mae", "rmse", "corr"}
		if slices.Contains(p.Metrics, "acc") {
			spare = append(spare, "acc_pooled")
		}
		if slices.Contains(p.Metrics, "fss") {
			spare = append(spare, "fss_useful")
		}
	}
	kept := slices.Clone(p.Metrics)
	for _, name := range spare {
		if !slices.Contains(kept, name) && metrics.Check(name, p.Options, have) == nil {
			kept = append(kept, name)
		}
	}
	if slices.Contains(kept, limitMetric) && !slices.Contains(kept, "base_rate") {
		kept, p.Metrics = append(kept, "base_rate"), append(slices.Clip(p.Metrics), "base_rate")
	}
	if p.scorer, err = metrics.NewScorer(kept, p.Options); err != nil {
		return asUsage(err)
	}
	p.needs = p.scorer.Needs()
	return nil
}

// unhelpful reports a diagnostic that is defined for these inputs but shows nothing.
func unhelpful(name string, have metrics.Inputs, o metrics.Options) bool {
	probabilistic := name == "crps" || name == "brier" || strings.HasPrefix(name, "reliability") || strings.HasPrefix(name, "roc_")
	return probabilistic && !have.Members && !have.Sigma && !have.Probability ||
		name == "pit_histogram" && !have.Sigma || strings.HasPrefix(name, "fss") && len(o.Windows) == 0
}

func usualScores(have metrics.Inputs, o metrics.Options) []string {
	if have.Probability {
		return []string{"brier"}
	}
	names := []string{"bias", "mae", "rmse"}
	if have.Wind {
		names = append(names, "vector_rmse")
	}
	if have.Climatology {
		names = append(names, map[bool]string{false: "acc", true: "acc_pooled"}[have.Pointwise])
	}
	if len(o.Windows) > 0 {
		names = append(names, "fss")
	}
	if have.Members || have.Sigma {
		names = append(names, "crps")
	}
	return names
}

func (p *plan) checkScores(have metrics.Inputs) error {
	var errs []error
	for _, name := range slices.Concat(p.Metrics, slices.Sorted(maps.Keys(p.Objective))) {
		errs = append(errs, asUsage(metrics.Check(name, p.Options, have)))
	}
	return cmp.Or(errs...)
}
