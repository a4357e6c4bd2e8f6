package obsop_test

import (
	"fmt"
	"log"

	"github.com/gridverify/gridverify/obsop"
)

func ExampleReadStations() {
	r, err := obsop.ReadStations("testdata/stations.csv", obsop.Wanted{Name: "temp"}, obsop.TableOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, report := range r.Reports {
		fmt.Println(r.Stations[report.Station].ID, report.Time, report.Value, r.Units)
	}
	// Output:
	// 06660 2020-01-15T06:00:00Z 2.5 degC
	// 06700 2020-01-15T06:00:00Z -0.5 degC
}
