package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/pipeline"
)

// A flag is defined once, here, for every command that takes it and for configs.
// Help that names a `VALUE` makes it take one; the others are switches.
type flag struct{ name, help string }

type category struct {
	title string
	flags []flag
}

var catalogue = []category{
	{"Inputs", []flag{
		{"forecast", "forecast files, as `[NAME=]GLOB`; repeat it for each model; paths may hold {init:%Y%m%d%H}"},
		{"truth", "gridded truth, as a `GLOB`"},
		{"stations", "point observations (CSV, CF NetCDF, MET text), as a `GLOB`"},
		{"pairs", "a table that is matched already, as `[NAME=]FILE`"},
		{"input", "the files to read, as a `GLOB`"},
		{"var", "the variables, as `[NAME=]V,…`; with --pairs, a column or a glob of member columns"},
		{"truth-var", "the truth's variables: `V,…` (default: the same name, else the same standard_name, else the only one)"},
		{"wind", "wind components, as `[NAME=]U,V`"},
		{"truth-wind", "the truth's components: `U,V`; or give SPEED@DIRECTION"},
		{"name", "the variable's `NAME` in the results"},
		{"level", "pressure `LEVELS`, such as 500hPa,850hPa (default: all that the inputs share)"},
		{"interpolate-levels", "reach absent levels by interpolating in log pressure"},
		{"sigma-var", "the standard deviation of a Gaussian forecast, as `[NAME=]V`"},
		{"probability", "the forecast is the probability of the one --threshold"},
		{"members", "`[NAME=]files`: each file of a start is one member"},
	}},
	{"Reading files", []flag{
		{"select", "pick `DIM=VALUE` in every input that has that axis"},
		{"forecast-select", "pick `DIM=VALUE` in the forecasts alone"},
		{"truth-select", "pick `DIM=VALUE` in the truth alone; in a table, keep the rows where a column has a value"},
		{"units", "`UNITS` of the results and thresholds (default: the truth's)"},
		{"forecast-units", "override absent or wrong units, as `[NAME=]UNITS`"},
		{"truth-units", "override the truth's `UNITS`"},
		{"input-units", "override the input's `UNITS`"},
		{"init-from", "the start, if a file names none: `[NAME=]units|first|filename|TIME`"},
		{"axis", "say which axis is which, as `ROLE=NAME`; roles: lat lon x y init lead valid member level"},
		{"lead-unit", "the `UNIT` of leads that have none"},
		{"wind-frame", "what components follow, if a file does not say: `[NAME=]grid|earth`"},
		{"truth-wind-frame", "the same for the truth: `grid|earth`"},
	}},
	{"Reading tables", []flag{
		{"column", "say which column is which, as `ROLE=NAME`; roles: station lat lon elevation time hour init lead level variable value units"},
		{"date-order", "how to read dates such as 02/01/2020: `dmy|mdy`"},
		{"decimal", "how to read numbers such as 1,234: `point|comma`"},
		{"encoding", "the text's `ENCODING`, if neither Unicode nor Latin-1"},
		{"missing", "further `MARKERS` of missing values, or none"},
		{"repeated", "which of a station's differing reports for one time stands: `first|last`"},
	}},
	{"Times", []flag{
		{"from", "the first valid `TIME`, as a date or relative to today, such as -30d"},
		{"to", "the last valid `TIME`; a date or month counts whole"},
		{"leads", "`LEADS` such as 24h,48h or 0h-240h/12h or 0mo-5mo"},
		{"init-hours", "only starts at these `HOURS` UTC"},
		{"init-months", "only starts in these `MONTHS`, 1 to 12"},
		{"match", "how valid times pair: `exact|day|month|year|30min` (default: exact, or by month for monthly data)"},
		{"accumulate", "compare amounts over this `WINDOW`, such as 6h"},
		{"forecast-accumulation", "what each value is summed over: `[NAME=]total|step|step:6h|reset:6h` (default: its time bounds)"},
		{"truth-accumulation", "the same for the truth: `step|step:24h|reset:24h`"},
		{"input-accumulation", "what each value is summed over: `total|step|step:6h|reset:6h` (default: its time bounds)"},
		{"aggregate", "reduce finer data first, by `STEPS`: daily-mean, daily-min, daily-max, monthly-mean, monthly-min, monthly-max"},
	}},
	{"Places", []flag{
		{"grid", "the `GRID` to work on: truth (the default), forecast, a global step in degrees, or a file"},
		{"method", "how to regrid or interpolate: `bilinear|nearest|conservative` (default: bilinear)"},
		{"orography", "correct temperature to station height from the model's surface height, as `[NAME=]FILE:VAR`"},
		{"lapse-rate", "the `RATE` of that correction in K/km (default: 6.5)"},
		{"land-mask", "keep stations on the land points of a mask, as `[NAME=]FILE:VAR`"},
		{"weights", "the points' weights: `auto|coslat|area|none` (default: auto, by latitude or cell area)"},
		{"region", "`REGIONS`: all, WMO's names, NAME=SOUTH,NORTH,WEST,EAST, NAME=FILE.nc:VAR or NAME=FILE.geojson"},
	}},
	{"Climatology", []flag{
		{"climatology", "a `FILE` (daily, monthly or timeless), or leave-year-out to build it from the truth"},
		{"leap-day", "29 February: `drop|keep|merge` (default: drop)"},
		{"smooth", "smoothing over the year: `none|window:N|triangle:N|harmonics:N` (default: none)"},
		{"years", "build or train on these years only, as `A-B`"},
		{"slots", "what to keep a normal for: `hour|day|month|none` (default: as the times suggest)"},
		{"leave-out", "a `YEAR` to leave out"},
		{"seeps", "add the statistics that the seeps score needs"},
	}},
	{"Hindcast", []flag{
		{"calibrate", "the calibration: `bias|none|affine|emos` (default: bias)"},
		{"cv", "train on all other years, or on the past alone: `year|past` (default: year)"},
		{"buffer", "also leave out `N` years on each side"},
		{"running-years", "train only on starts within `N` years"},
		{"pool-days", "also train on starts within `N` days of the date"},
		{"min-years", "score no case with fewer than `N` training years (default: 5)"},
		{"calibrated", "write the calibrated forecasts to a NetCDF `FILE`"},
		{"coefficients", "write the fitted coefficients to a NetCDF `FILE`"},
	}},
	{"Scores", []flag{
		{"metrics", "`NAMES` from \"gridverify metrics\" (default: bias,mae,rmse, and acc, fss or crps where they apply)"},
		{"threshold", "`EVENTS` such as '>=1,<0' or '>=p90'; in a hindcast also terciles"},
		{"window", "`SIZES` of the FSS windows, in cells"},
		{"fss-edge", "the rule for edges and missing cells: `full|zero|valid` (default: full)"},
		{"ensemble", "an ensemble's single value: `mean|median` (default: mean)"},
		{"reference", "add these models: `persistence,climatology`"},
		{"baseline", "the `MODEL` that METRIC_skill and METRIC_diff compare with (default: the first reference)"},
		{"models", "only these `MODELS`"},
		{"objective", "add a weighted sum of scores, as `NAME=WEIGHT,…`"},
		{"obs-error", "the observations' error `SIGMA`, for rmse_corrected"},
		{"qc-sigma", "drop observations more than `K` error deviations from every model"},
		{"by", "group by `KEYS`: " + strings.Join(pipeline.GroupKeys(), ", ") + ", or all (default: lead)"},
		{"ci", "add intervals at this `PERCENT`, and p-values for differences"},
		{"gamma", "the joint score's `KM` for each m/s"},
		{"wind-units", "`UNITS` of wind in CSV tracks that give none"},
	}},
	{"Output", []flag{
		{"format", "the form of the results: `table|csv|json` (default: table)"},
		{"output", "the `FILE` to write"},
		{"maps", "write scores for each point and lead to a NetCDF `FILE`"},
		{"report", "also write an HTML report to a `FILE`"},
		{"plots", "write the report's figures into a `DIR`"},
		{"plot-format", "the form of those figures: `svg|png|pdf` (default: svg)"},
		{"coastlines", "draw the lines of a GeoJSON `FILE` on the report's maps"},
		{"title", "the report's `TITLE`"},
		{"account", "write a JSON account of the run to a `FILE`, for monitoring"},
		{"quiet", "print no notes and no progress"},
	}},
	{"Running", []flag{
		{"config", "read flags from a YAML `FILE`; those given here win"},
		{"store", "an SQLite `FILE` of sums; a run scores only what is new to it"},
		{"diagnostics", "keep the sums of every diagram, as --report does, for a later \"gridverify report\""},
		{"sketch-mb", "`MB` of the store, for each variable, for the thinned fields behind a report's maps (default: 16)"},
		{"shard", "do part `K/N` of the work, for \"gridverify merge\""},
		{"wait", "wait this `LONG`, such as 30m, for another writer of the store"},
		{"workers", "use `N` workers (default: the CPUs that this job was given)"},
		{"keep-going", "skip unreadable input, and exit with status 3"},
		{"dry-run", "print the plan; read no field and write nothing"},
	}},
}

// Flags that commands share.
const (
	tableFlags   = "column date-order decimal encoding missing "
	filterFlags  = "from to leads init-hours init-months "
	normalFlags  = "leap-day smooth years slots "
	readingFlags = "var wind level interpolate-levels select units init-from axis lead-unit accumulate aggregate grid method "
	pictureFlags = "plots plot-format coastlines title "
	scoringFlags = "metrics threshold window baseline objective obs-error "
)

// A valueFlag is a flag that takes a value.
type valueFlag struct{ *cli.GenericFlag }

// Names is asked of every flag for each that is looked up, and the parser's own runs a regular expression.
func (f valueFlag) Names() []string { return []string{f.Name} }

// given collects every value of a flag, unsplit: paths may hold commas.
type given []string

func (g *given) Set(value string) error { *g = append(*g, value); return nil }
func (g *given) String() string         { return "" }

// flags returns the flags with these space-separated names. own gives the help of
// those that mean something narrower to the command.
func flags(names string, own ...flag) (chosen []cli.Flag) {
	wanted := strings.Fields(names)
	for _, c := range catalogue {
		for _, f := range c.flags {
			if i := slices.IndexFunc(own, func(o flag) bool { return o.name == f.name }); i >= 0 {
				f = own[i]
			}
			if slices.Contains(wanted, f.name) {
				chosen = append(chosen, f.under(c.title))
			}
		}
	}
	return chosen
}

// under returns the flag for the parser, to be listed under a title in the help.
func (f flag) under(title string) cli.Flag {
	if strings.Contains(f.help, "`") {
		return valueFlag{&cli.GenericFlag{Name: f.name, Usage: f.help, Category: title, Value: new(given)}}
	}
	return &cli.BoolFlag{Name: f.name, Usage: f.help, Category: title, DisableDefaultText: true}
}

func flagNames(flags []cli.Flag) (names []string) {
	for _, f := range flags {
		names = append(names, f.Names()[0])
	}
	return names
}
