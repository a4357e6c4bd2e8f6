package pipeline_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridverify/gridverify/pipeline"
)

func ExampleRun() {
	table := []string{"testdata/pairs.csv"}
	request := pipeline.Request{
		Format:    pipeline.Pairs,
		Forecasts: []pipeline.Input{{Paths: table, Var: "fc"}},
		Truth:     pipeline.Input{Paths: table, Var: "obs"},
		Scores:    pipeline.Scores{Metrics: []string{"bias", "mae"}},
	}
	ctx := context.Background()
	results, _, err := pipeline.Run(ctx, pipeline.Job{Requests: []pipeline.Request{request}})
	if err != nil {
		log.Fatal(err)
	}
	rows, err := results.Rows(ctx, pipeline.Query{By: []string{"init"}})
	if results.Close(); err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		fmt.Println(row.Init, row.Metric, row.Value)
	}
	// Output:
	// 2020-01-01T00:00:00Z bias 2
	// 2020-01-01T00:00:00Z mae 2
	// 2020-01-02T00:00:00Z bias -2
	// 2020-01-02T00:00:00Z mae 2
}
