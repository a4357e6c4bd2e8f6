package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/pipeline"
)

func anomalyCommand() *cli.Command {
	return &cli.Command{
		Name: "anomaly", Usage: "write a variable less its climatology",
		Description: `  gridverify anomaly --input 'era5/2024*.nc' --var z --climatology z500.nc --output anomaly.nc`,
		Flags:       flags(transformFlags+"members climatology", transformHelp...),
		Action:      transform(pipeline.Transform.WriteFields, "climatology"),
	}
}
