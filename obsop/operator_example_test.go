package obsop_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
)

// Interpolate a forecast to three stations, the last of which is off the grid.
func Example() {
	ctx := context.Background()
	model, err := grid.NewLatLon([]float64{50, 52}, []float64{0, 2})
	if err != nil {
		log.Fatal(err)
	}
	stations := grid.NewPoints([]float64{50, 51, 60}, []float64{0.5, 1, 1})
	operator, err := obsop.NewOperator(ctx, model, stations, obsop.Bilinear)
	if err != nil {
		log.Fatal(err)
	}

	forecast := []float32{
		10, 14, // 50°N
		6, 8, // 52°N
	}
	atStations := make([]float32, stations.Len())
	if err := operator.Apply(ctx, atStations, forecast); err != nil {
		log.Fatal(err)
	}
	fmt.Println(atStations, operator.Outside(), "outside")
	// Output: [11 9.5 NaN] 1 outside
}
