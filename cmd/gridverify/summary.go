package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline"
)

// storeFlags pick cases from a store.
const storeFlags = filterFlags + "store var level models region workers quiet "

var storeHelp = []flag{
	{"store", "the SQLite `FILE` of sums to read"},
	{"var", "only these `VARIABLES`"},
	{"level", "only these pressure `LEVELS`, such as 500hPa,850hPa"},
	{"region", "only these `REGIONS`, by name"},
	{"metrics", "`NAMES` from \"gridverify metrics\" (default: the latest run's)"},
	{"baseline", "the `MODEL` to compare with (default: the latest run's)"},
}

func summaryCommand() *cli.Command {
	return &cli.Command{
		Name: "summary", Usage: "regroup the scores in a store, reading no other file",
		Description: `What is not given is as the latest run had it.

  gridverify summary --store scores.db --by season,lead
  gridverify summary --store scores.db --from -30d --metrics rmse,rmse_diff --baseline old --ci 95`,
		Flags: flags(storeFlags+scoringFlags+"by ci format", storeHelp...),
		Action: func(c *cli.Context) error {
			o := optionsOf(c)
			q, format := o.grouping()
			return withStore(c, o, q, func(results *pipeline.Results, q pipeline.Query) error { return printScores(c, results, q, format) })
		},
	}
}

// withStore opens --store, and completes a query with the cases that the options pick.
func withStore(c *cli.Context, o options, q pipeline.Query, use func(*pipeline.Results, pipeline.Query) error) error {
	o.require("store")
	q.Variables, q.Levels, q.Models = o.set("var"), parsedList(o, "level", grid.ParsePressure), o.set("models")
	q.Regions, q.Filter, q.Scores = o.set("region"), o.filter(), o.scores()
	control := newConsole(c, o).control(o)
	if err := o.err(); err != nil {
		return err
	}
	results, err := pipeline.Open(o.text("store"), control)
	if err != nil {
		return err
	}
	defer results.Close()
	return use(results, q)
}
