package main

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/climatology"
	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/obsop"
	"github.com/gridverify/gridverify/pipeline"
)

// requests returns a request for each variable that the options name.
func (o options) requests(hindcast bool) []pipeline.Request {
	r := pipeline.Request{
		Name: o.text("name"), Reading: o.reading(), Filter: o.filter(), Scores: o.scores(),
		References: o.list("reference"), Match: o.text("match"), Weights: o.text("weights"), Regions: o.regions(),
		QCSigma: parsed(o, "qc-sigma", number), Maps: o.text("maps"), ByStation: slices.Contains(o.list("by"), "station"),
	}
	o.needs(o.has("orography"), "--orography", "lapse-rate")
	o.needs(r.Climatology == pipeline.LeaveYearOut, "--climatology leave-year-out", "leap-day", "smooth", "slots")
	o.needs(r.Climatology == pipeline.LeaveYearOut || hindcast, "--climatology leave-year-out", "years")
	if hindcast {
		r.Hindcast = o.hindcast()
	}
	if o.has("pairs") && o.has("forecast-select") {
		o.fail("forecast-select", "a row of --pairs holds the truth too: pick rows with --select")
	}
	var models []pipeline.Input
	r.Format, r.Truth, models = o.inputs()

	variables, truthVariables := splitList(o.forAll("var", models)), o.list("truth-var")
	wind, truthWind := o.components("wind", o.forAll("wind", models)), o.components("truth-wind", o.values["truth-wind"])
	if len(models) == 0 && len(variables) == 0 {
		variables = truthVariables
	}
	var wanted []pipeline.Input
	for _, name := range variables {
		wanted = append(wanted, pipeline.Input{Var: name})
	}
	if wind.Wind[0] != "" || wanted == nil {
		wanted = append(wanted, wind)
	}
	if len(truthVariables) > 0 && len(truthVariables) != max(1, len(variables)) {
		o.fail("truth-var", "give one for each --var")
		return nil
	}
	perModel := func(flag string) bool { return len(o.values[flag]) > len(o.forAll(flag, models)) }
	if len(wanted) > 1 && (r.Name != "" || perModel("var") || perModel("wind") || o.has("sigma-var")) {
		o.fail("var", "with several variables, give names, sigmas and each model's variable in a --config")
	}
	var requests []pipeline.Request
	for i, v := range wanted {
		r := r
		if i < len(truthVariables) {
			r.Truth.Var = truthVariables[i]
		} else if v.Var == "" || len(wanted) == 1 {
			r.Truth.Wind, r.Truth.Polar = truthWind.Wind, truthWind.Polar
		}
		if len(models) == 0 && r.Truth.Var == "" && r.Truth.Wind[0] == "" {
			r.Truth.Var, r.Truth.Wind, r.Truth.Polar = v.Var, v.Wind, v.Polar
		}
		for _, m := range models {
			r.Forecasts = append(r.Forecasts, o.withVariable(m, v))
		}
		requests = append(requests, r)
	}
	return requests
}

// withVariable gives a model its own variable or wind, or else the common one.
func (o options) withVariable(m, common pipeline.Input) pipeline.Input {
	if own := o.forOne("var", m.Name); len(own) > 0 {
		common = pipeline.Input{Var: o.single("var", own)}
	} else if own := o.forOne("wind", m.Name); len(own) > 0 {
		common = o.components("wind", own)
	}
	m.Var, m.Wind, m.Polar = common.Var, common.Wind, common.Polar
	return m
}

func (o options) components(name string, values []string) (in pipeline.Input) {
	parts := splitList(values)
	if len(parts) == 1 && strings.Contains(parts[0], "@") {
		parts, in.Polar = strings.Split(parts[0], "@"), true
	}
	if len(parts) != 2 && len(values) > 0 {
		o.fail(name, "give two components as U,V, or SPEED@DIRECTION")
	}
	copy(in.Wind[:], parts)
	return in
}

func (o options) inputs() (format pipeline.Format, truth pipeline.Input, models []pipeline.Input) {
	truth = pipeline.Input{
		Paths: slices.Concat(o.values["truth"], o.values["stations"]), Units: o.text("truth-units"), Accumulation: o.text("truth-accumulation"),
		Select: o.pairs("select", "truth-select"), WindFrame: o.frame("truth-wind-frame", o.text("truth-wind-frame")),
	}
	models = namedFiles(o.values["forecast"])
	switch {
	case o.has("truth") && o.has("stations") || o.has("pairs") && len(truth.Paths)+len(models) > 0:
		o.fail("truth", "give one of --truth, --stations and --pairs; --pairs holds the forecast too")
	case o.has("stations"):
		format = pipeline.Stations
	case o.has("pairs"):
		format, models = pipeline.Pairs, o.tableModels()
		truth.Paths = models[0].Paths
	}
	for i := range models {
		m := &models[i]
		value := func(name string) string {
			return cmp.Or(o.single(name, o.forOne(name, m.Name)), o.single(name, o.forAll(name, models)))
		}
		m.Units, m.Accumulation, m.InitFrom = value("forecast-units"), value("forecast-accumulation"), value("init-from")
		m.SigmaVar, m.Orography, m.LandMask = value("sigma-var"), value("orography"), value("land-mask")
		m.MemberFiles, m.WindFrame = o.among("members", value("members"), "", "files") != "", o.frame("wind-frame", value("wind-frame"))
		m.Probability, m.Select = o.on("probability"), o.pairs("select", "forecast-select")
		if format == pipeline.Pairs { // a row is picked for both or neither
			m.Select = truth.Select
		}
	}
	return format, truth, models
}

// tableModels returns the models of --pairs: one for each named table, or for each
// named --var of a single one.
func (o options) tableModels() []pipeline.Input {
	tables := namedFiles(o.values["pairs"])
	var models []pipeline.Input
	for _, value := range slices.Concat(o.values["var"], o.values["wind"]) {
		if name, _, named := strings.Cut(value, "="); named && len(tables) == 1 {
			models = append(models, pipeline.Input{Name: name, Paths: tables[0].Paths})
		}
	}
	if models == nil {
		return tables
	}
	return models
}

// namedFiles groups [NAME=]GLOB values into models.
func namedFiles(values []string) (models []pipeline.Input) {
	for _, value := range values {
		name, path := cutName(value)
		name = cmp.Or(name, "forecast")
		i := slices.IndexFunc(models, func(m pipeline.Input) bool { return m.Name == name })
		if i < 0 {
			i, models = len(models), append(models, pipeline.Input{Name: name})
		}
		models[i].Paths = append(models[i].Paths, path)
	}
	return models
}

// cutName splits NAME=VALUE. What is a path as it stands, such as year=2020/t.nc, has no name.
func cutName(value string) (name, rest string) {
	name, rest, named := strings.Cut(value, "=")
	top, _, _ := strings.Cut(value, "/")
	if existing, _ := filepath.Glob(top); !named || len(existing) > 0 || strings.HasPrefix(name, "/") || strings.HasPrefix(name, ".") {
		return "", value
	}
	if folder, _, inFolder := strings.Cut(name, "/"); inFolder {
		if _, err := os.Stat(folder); err == nil {
			return "", value
		}
	}
	return name, rest
}

// forOne returns the values of a flag that were given for one model.
func (o options) forOne(flag, model string) (values []string) {
	for _, value := range o.values[flag] {
		if own, ok := strings.CutPrefix(value, model+"="); ok {
			values = append(values, own)
		}
	}
	return values
}

// forAll returns the values of a flag that name no model.
func (o options) forAll(flag string, models []pipeline.Input) (values []string) {
	for _, value := range o.values[flag] {
		switch name, _, named := strings.Cut(value, "="); {
		case named && slices.ContainsFunc(models, func(m pipeline.Input) bool { return m.Name == name }):
		case named && !strings.ContainsAny(name, ":/"): // else the = is part of a path
			o.fail(flag, "no --forecast is named %s", name)
		default:
			values = append(values, value)
		}
	}
	return values
}

func (o options) single(flag string, values []string) string {
	return options{map[string][]string{flag: values}, o.mistake}.text(flag)
}

func (o options) frame(flag, value string) grid.Frame {
	return map[string]grid.Frame{"grid": grid.FrameGrid, "earth": grid.FrameEarth}[o.among(flag, value, "", "grid", "earth")]
}

func (o options) table() obsop.TableOptions {
	return obsop.TableOptions{
		DateOrder: o.choice("date-order", "", "dmy", "mdy"), Decimal: o.choice("decimal", "", "point", "comma"),
		Encoding: o.text("encoding"), Columns: o.pairs("column"), Missing: o.list("missing"), LeadUnit: o.text("lead-unit"),
	}
}

func (o options) reading() pipeline.Reading {
	years := parsed(o, "years", parseYears)
	r := pipeline.Reading{
		Levels: parsedList(o, "level", grid.ParsePressure), InterpolateLevels: o.on("interpolate-levels"),
		Axes: o.pairs("axis"), LeadUnit: o.text("lead-unit"), Table: o.table(), Repeated: o.text("repeated"),
		Units: o.text("units"), Accumulate: parsed(o, "accumulate", parseDuration), Aggregate: o.list("aggregate"),
		Grid: o.text("grid"), Method: parsed(o, "method", obsop.ParseMethod), LapseRate: 6.5, Climatology: o.text("climatology"),
		Normals: climatology.Options{
			LeapDay: o.text("leap-day"), Smooth: o.text("smooth"), Slots: o.text("slots"),
			FirstYear: years[0], LastYear: years[1], LeaveOut: parsed(o, "leave-out", wholeNumber(1, 99999)),
		},
	}
	if o.has("lapse-rate") {
		r.LapseRate = parsed(o, "lapse-rate", number)
	}
	return r
}

func (o options) scores() pipeline.Scores {
	s := pipeline.Scores{Metrics: o.list("metrics"), Baseline: o.text("baseline"), Options: metrics.Options{
		Windows: parsedList(o, "window", wholeNumber(1, 1<<20)), Edge: o.choice("fss-edge", "full", "zero", "valid"),
		Median: o.choice("ensemble", "mean", "median") == "median", ObsError: parsed(o, "obs-error", number),
	}}
	if o.has("threshold") {
		s.Thresholds = parseItem(o, "threshold", strings.Join(o.values["threshold"], ","), metrics.ParseThresholds)
	}
	weights := o.pairs("objective")
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		if s.Objective == nil {
			s.Objective = map[string]float64{}
		}
		s.Objective[name] = parseItem(o, "objective", weights[name], number)
	}
	return s
}

func (o options) regions() (regions []grid.Region) {
	for _, spec := range o.values["region"] {
		regions = append(regions, parseItem(o, "region", spec, grid.ParseRegions)...)
	}
	return regions
}
