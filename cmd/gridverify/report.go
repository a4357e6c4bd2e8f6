package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/pipeline"
)

func reportCommand() *cli.Command { return &cli.Command{Name: "report", Hidden: true} }

// pictures says which report and figures to write.
type pictures struct{}

// pictures reads and checks the flags, before any work is done. page is "" if only --plots is wanted.
func (o options) pictures(page string) pictures { return pictures{} }

func (p pictures) write(c *cli.Context, results *pipeline.Results, q pipeline.Query) error {
	return nil
}
