package climatology_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridverify/gridverify/climatology"
	"github.com/gridverify/gridverify/grid"
)

// A warm July is set against the normal of the other years.
func Example() {
	temperatures := []float32{17, 18, 22}
	series := climatology.Series{
		Points: 1,
		Times:  []grid.Time{grid.Date(2001, 7, 1, 0, 0, 0), grid.Date(2002, 7, 1, 0, 0, 0), grid.Date(2003, 7, 1, 0, 0, 0)},
		Read: func(_ context.Context, dst []float32, i int) error {
			dst[0] = temperatures[i]
			return nil
		},
	}
	c, err := climatology.Build(series, climatology.Options{Slots: "month"})
	if err != nil {
		log.Fatal(err)
	}

	normal, anomaly := make([]float32, 1), make([]float32, 1)
	if err := c.ReadWithout(context.Background(), normal, climatology.Mean, series.Times[2], true, 2003); err != nil {
		log.Fatal(err)
	}
	climatology.Anomaly(anomaly, temperatures[2:], normal)
	fmt.Println(normal, anomaly)
	// Output: [17.5] [4.5]
}
