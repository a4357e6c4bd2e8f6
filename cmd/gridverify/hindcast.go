package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/pipeline"
)

func hindcastCommand() *cli.Command {
	return &cli.Command{
		Name: "hindcast", Usage: "score with cross-validated climatology and calibration",
		Description: `Each forecast is calibrated on other years' forecasts of the same lead and start date.

  gridverify hindcast --forecast seas5.nc --truth era5.nc --var t2m --grid forecast \
      --reference climatology --metrics rmse,acc_pooled,crps_skill --ci 95 --maps skill.nc

Leaving one year out lets a trend leak. --cv past does not:

  gridverify hindcast --forecast seas5.nc --truth era5.nc --var t2m --grid forecast --cv past \
      --reference climatology --threshold terciles --metrics brier_skill,rps_skill`,
		Flags:  flags(variableFlags + runFlags + "config calibrate cv buffer running-years pool-days min-years calibrated coefficients"),
		Action: func(c *cli.Context) error { return verify(c, true) },
	}
}

func (o options) hindcast() *pipeline.Hindcast {
	return &pipeline.Hindcast{
		Calibrate: o.text("calibrate"), Past: o.choice("cv", "year", "past") == "past",
		Buffer: parsed(o, "buffer", wholeNumber(0, 9999)), RunningYears: parsed(o, "running-years", wholeNumber(1, 9999)),
		PoolDays: parsed(o, "pool-days", wholeNumber(0, 90)), MinYears: parsed(o, "min-years", wholeNumber(2, 9999)),
		Calibrated: o.text("calibrated"), Coefficients: o.text("coefficients"),
	}
}
