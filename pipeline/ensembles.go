package pipeline

import (
	"maps"
	"slices"

	"github.com/gridverify/gridverify/grid"
)

// members returns the size of a model's ensemble in a case, or 0 if it is one field or a reference.
func (p *plan) members(c *planned, model string) int {
	i := slices.IndexFunc(p.Forecasts, func(in Input) bool { return in.Name == model })
	if i < 0 || c.forecasts[i][0].Members() == 1 {
		return 0
	}
	return c.forecasts[i][0].Members()
}

// ensembleSizes has, for each model, the sizes that its cases have and a valid time of each.
type ensembleSizes map[string]map[int]grid.Time

func (e ensembleSizes) add(model string, members int, valid grid.Time) {
	if e[model] == nil {
		e[model] = map[int]grid.Time{}
	}
	e[model][max(1, members)] = valid
}

// warn tells of members that have not arrived, or have gone.
func (e ensembleSizes) warn(note func(format string, args ...any)) {
	for _, model := range slices.Sorted(maps.Keys(e)) {
		if sizes := slices.Sorted(maps.Keys(e[model])); len(sizes) > 1 {
			note("the model %s has up to %d members, but only %d at %s", model, slices.Max(sizes), sizes[0], e[model][sizes[0]])
		}
	}
}

func (p *plan) noteEnsembleSizes() {
	sizes := ensembleSizes{}
	for _, c := range p.cases {
		for _, in := range p.Forecasts {
			sizes.add(in.Name, p.members(c, in.Name), c.Valid)
		}
	}
	sizes.warn(p.note)
}
