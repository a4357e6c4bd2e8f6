package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/internal/glob"
	"github.com/gridverify/gridverify/pipeline"
)

func mergeCommand() *cli.Command {
	return &cli.Command{
		Name: "merge", Usage: "join the stores of shards, or of separate runs", ArgsUsage: "PART...",
		Description: `Order and repeats do not matter. Missing, unfinished or mismatched shards are refused.

  gridverify merge --store all.db part-*.db`,
		Flags: flags("store wait", flag{"store", "the SQLite `FILE` to add the parts to"}),
		Action: func(c *cli.Context) error {
			o := optionsOf(c)
			o.require("store")
			path, wait := o.text("store"), parsed(o, "wait", parseDuration)
			parts, err := glob.Files(c.Args().Slice()...)
			if err := cmp.Or(o.err(), err); err != nil {
				return err
			}
			return pipeline.Merge(c.Context, path, parts, wait)
		},
	}
}
