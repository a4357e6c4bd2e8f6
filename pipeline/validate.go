package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/obsop"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

func usage(format string, args ...any) error { return UsageError{fmt.Sprintf(format, args...)} }

// asUsage marks an error, if there is one, as the request's fault.
func asUsage(err error) error {
	if err == nil {
		return nil
	}
	return UsageError{err.Error()}
}

func refuse(wrong bool, format string, args ...any) error {
	if wrong {
		return usage(format, args...)
	}
	return nil
}

func oneOf(flag, value string, allowed ...string) error {
	return refuse(value != "" && !slices.Contains(allowed, value), "%s %s is unknown: use %s", flag, value, strings.Join(allowed, ", "))
}

func distinct(what string, names []string) error {
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return usage("two %ss are named %q: give each its own name", what, name)
		}
	}
	return nil
}

// checked returns the job's requests with their defaults filled in.
func (j Job) checked() ([]*Request, error) {
	var requests []*Request
	var names []string
	for _, r := range j.Requests {
		r.fillDefaults()
		writes := r.Maps != "" || r.Hindcast != nil && r.Hindcast.Calibrated+r.Hindcast.Coefficients != ""
		err := cmp.Or(r.check(), refuse(writes && j.Shards > 0, "a shard holds only some cases, so it cannot write --maps, --calibrated or --coefficients"))
		if err != nil {
			return nil, err
		}
		requests, names = append(requests, &r), append(names, r.Name)
	}
	return requests, cmp.Or(
		refuse(len(requests) == 0, "nothing to verify: give --var or --wind"),
		distinct("variable", names),
		refuse(j.Shard != 0 && j.Shards == 0 || j.Shards != 0 && (j.Shard < 1 || j.Shard > j.Shards), "--shard %d/%d: K counts from 1 to N", j.Shard, j.Shards),
		refuse(j.Shards > 0 && j.Store == "" && !j.DryRun, "--shard needs a --store of its own, for `gridverify merge` to join"),
	)
}

func (r *Request) fillDefaults() {
	r.Forecasts, r.References = slices.Clone(r.Forecasts), slices.Clone(r.References)
	for i := range r.Forecasts {
		r.Forecasts[i].Name = cmp.Or(r.Forecasts[i].Name, "forecast")
	}
	named := r.Truth
	if len(r.Forecasts) > 0 {
		named = r.Forecasts[0]
	}
	if r.Name = cmp.Or(r.Name, named.Var); r.Name == "" && named.isWind() {
		r.Name = "wind"
	}
	if (r.Baseline == Persistence || r.Baseline == Climatology) && !slices.Contains(r.models(), r.Baseline) {
		r.References = append(r.References, r.Baseline)
	}
	if r.Baseline == "" && len(r.References) > 0 {
		r.Baseline = r.References[0]
	}
	if len(r.Regions) == 0 {
		r.Regions, _ = grid.ParseRegions("all") // cannot fail
	}
	r.Weights, r.Edge = cmp.Or(r.Weights, "auto"), cmp.Or(r.Edge, "full")
	if r.Hindcast != nil {
		h := *r.Hindcast
		h.Calibrate, h.MinYears = cmp.Or(h.Calibrate, "bias"), cmp.Or(h.MinYears, 5)
		r.Hindcast = &h
	}
}

func (r *Request) regionNames() []string {
	names := make([]string, len(r.Regions))
	for i, region := range r.Regions {
		names[i] = region.Name
	}
	return names
}

func (r *Request) check() error {
	_, matchErr := parseMatching(r.Match)
	errs := []error{
		refuse(len(r.Truth.Paths) == 0, "no truth: give --truth, --stations or --pairs"),
		refuse(len(r.models()) == 0, "no forecast: give --forecast, or --reference persistence with --leads"),
		refuse(r.Name == "", "no variable: give --var or --wind (`gridverify inspect FILE` lists them)"),
		refuse(len(r.Forecasts) == 0 && r.refers(Persistence) && len(r.Leads) == 0, "with no --forecast, --leads must give the leads, as in --leads 24h,48h"),
		refuse(r.refers(Climatology) && r.Climatology == "" && r.Hindcast == nil, "--reference climatology needs --climatology FILE or --climatology leave-year-out"),
		refuse(r.Baseline != "" && !slices.Contains(r.models(), r.Baseline), "--baseline %s is none of the models: %s", r.Baseline, strings.Join(r.models(), ", ")),
		refuse(r.To != 0 && r.From > r.To, "--from %s is after --to %s", r.From, r.To),
		refuse(r.ByStation && r.Format == Gridded, "--by station needs --stations or --pairs; --maps gives scores for each grid point"),
		refuse(r.Format != Gridded && r.Grid != "" && r.Grid != "truth", "--grid has no meaning at stations, where forecasts are interpolated to"),
		refuse(r.Grid == "forecast" && len(r.Forecasts) == 0, "--grid forecast needs a --forecast"),
		refuse(r.Format == Pairs && r.Accumulate > 0, "--accumulate has no meaning with --pairs, which are already matched"),
		refuse(r.Format == Pairs && r.Truth.Var == "" && !r.Truth.isWind(), "--pairs needs --truth-var, the column of observations"),
		refuse(r.QCSigma < 0, "--qc-sigma must be positive"),
		oneOf("--weights", r.Weights, "auto", "coslat", "area", "none"),
		distinct("model", r.models()), distinct("region", r.regionNames()),
		matchErr, r.Reading.check(), r.Truth.check("truth", &r.Reading), r.checkHindcast(),
	}
	for _, name := range r.References {
		errs = append(errs, oneOf("--reference", name, Persistence, Climatology))
	}
	for _, name := range r.Metrics {
		_, err := metrics.Lookup(name)
		errs = append(errs, asUsage(err))
	}
	for _, f := range r.Forecasts {
		errs = append(errs, f.check("forecast", &r.Reading),
			refuse(f.Var == "" && !f.isWind(), "no variable for the model %s: give --var", f.Name),
			refuse(f.Name == Persistence || f.Name == Climatology, "a model cannot be named %s, which --reference adds", f.Name),
			refuse((f.Orography != "" || f.LandMask != "") && r.Format != Stations, "--orography and --land-mask need --stations"),
			refuse(f.Probability && len(r.Thresholds) != 1, "--probability needs one --threshold, the event that it is the probability of"))
	}
	return cmp.Or(errs...)
}

func (r *Reading) check() error {
	errs := []error{
		oneOf("--repeated", r.Repeated, "first", "last"),
		refuse(r.Accumulate < 0, "--accumulate must be positive"),
		refuse(r.InterpolateLevels && slices.Contains(r.Levels, 0), "--level must be positive"),
		asUsage(r.Normals.Check()),
	}
	for _, name := range r.Aggregate {
		errs = append(errs, oneOf("--aggregate", name, source.Aggregations...))
	}
	return cmp.Or(errs...)
}

func (in Input) check(role string, r *Reading) error {
	_, err := obsop.ParseAccumulation(in.Accumulation)
	extremes := slices.ContainsFunc(r.Aggregate, func(name string) bool { return !strings.HasSuffix(name, "-mean") })
	return cmp.Or(asUsage(err),
		refuse(in.Accumulation != "" && r.Accumulate == 0, "--%s-accumulation needs --accumulate, the window to compare, as in --accumulate 6h", role),
		refuse(in.isWind() && (in.Wind[1] == "" || in.Var != "" || in.SigmaVar != "" || in.Probability), "--wind takes two components, U,V, in place of --var"),
		refuse(in.isWind() && (extremes || r.Accumulate > 0), "wind components have means only: no --accumulate, minimum or maximum"),
		refuse(in.Polar && (len(r.Aggregate) > 0 || r.InterpolateLevels), "wind directions cannot be averaged: give components"),
		refuse(in.SigmaVar != "" && in.Probability, "a forecast is either Gaussian (--sigma-var) or a --probability"),
	)
}

func (r *Request) checkHindcast() error {
	h := r.Hindcast
	if h == nil {
		return nil
	}
	probability := slices.ContainsFunc(r.Forecasts, func(f Input) bool { return f.Probability })
	return cmp.Or(
		oneOf("--calibrate", h.Calibrate, "bias", "none", "affine", "emos"),
		refuse(len(r.Forecasts) == 0, "a hindcast needs a --forecast"),
		refuse(min(h.Buffer, h.RunningYears, h.PoolDays) < 0, "--buffer, --running-years and --pool-days cannot be negative"),
		refuse(h.MinYears < 2, "--min-years must be at least 2"),
		refuse(h.PoolDays > 90, "--pool-days is at most 90"),
		refuse(r.Climatology == LeaveYearOut, "a hindcast takes its climatology from the training years: drop --climatology"),
		refuse(probability && h.Calibrate != "none", "a --probability cannot be calibrated: give --calibrate none"),
		refuse(r.Forecasts != nil && r.Forecasts[0].isWind() && h.Calibrate == "emos", "--calibrate emos fits one variable: give each wind component as a --var"),
		refuse(h.Coefficients != "" && h.Calibrate == "none", "--calibrate none fits no --coefficients"),
	)
}
