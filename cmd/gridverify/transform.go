package main

import (
	"context"

	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/pipeline"
)

const transformFlags = readingFlags + "input input-units input-accumulation output workers quiet "

var transformHelp = []flag{
	{"var", "the `VARIABLE` to read"},
	{"wind", "wind components in its place, as `U,V`"},
	{"level", "pressure `LEVELS`, such as 500hPa,850hPa (default: all)"},
	{"members", "`files`: each file of a start is one member"},
	{"units", "`UNITS` of the output (default: the input's)"},
	{"init-from", "the start, if a file names none: `units|first|filename|TIME`"},
	{"grid", "the `GRID` to write on: a global step in degrees, or a file"},
}

// transform returns the action of a command that reads one variable and writes a file.
func transform(write func(pipeline.Transform, context.Context) error, required ...string) cli.ActionFunc {
	return func(c *cli.Context) error {
		o := optionsOf(c)
		o.require(append([]string{"input", "output"}, required...)...)
		console := newConsole(c, o)
		defer console.clear()
		in := o.components("wind", o.values["wind"])
		in.Paths, in.Var, in.Select, in.InitFrom = o.values["input"], o.text("var"), o.pairs("select"), o.text("init-from")
		in.Units, in.Accumulation, in.MemberFiles = o.text("input-units"), o.text("input-accumulation"), o.choice("members", "", "files") != ""
		t := pipeline.Transform{Input: in, Reading: o.reading(), Control: console.control(o), Output: o.text("output"), SEEPS: o.on("seeps")}
		if err := o.err(); err != nil {
			return err
		}
		return write(t, c.Context)
	}
}
