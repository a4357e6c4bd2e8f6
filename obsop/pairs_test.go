package obsop

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridverify/gridverify/grid"
)

func TestVerifPairs(t *testing.T) {
	p, err := ReadPairs(writeStationText(t, `# variable: T
# units: $^oC$
date leadtime location lat lon altitude obs fcst
20191231 30 041 60 10 94 1.5 2
20191231 30 18  61 11 12 NaN 3
`), []string{"obs", "fcst"}, TableOptions{})
	if err != nil {
		t.Fatal(err)
	}
	step := grid.Step{Init: grid.Date(2019, 12, 31, 0, 0, 0), Valid: grid.Date(2020, 1, 1, 6, 0, 0), Lead: grid.Lead{Value: 30 * 3600}}
	if !p.HasLead || p.Steps[1] != step {
		t.Errorf("steps are %v, want %v", p.Steps, step)
	}
	got := fmt.Sprintln(len(p.Steps), p.Units, p.Stations, p.Station, p.Levels, p.Columns)
	if want := "2 degC [{041 60 10 94} {18 61 11 12}] [0 1] [] map[fcst:[[2 3]] obs:[[1.5 NaN]]]\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestPairColumns(t *testing.T) {
	for _, c := range []struct{ content, forecast, want string }{
		{"rain,rainfc.1,rainfc.2\n1,2,3\n", "rainfc.*", "[[2] [3]]"},
		{"date,lat,rain,a,b\n2020-01-15,5,1,2,3\n", "*", "[[2] [3]]"},
		{"rain,f*,f1\n1,2,3\n", "f*", "[[2]]"},
		{"rain (mm),f [mm]\n1,2\n", "f", "[[2]]"},
		{"rain (mm),f (m)\n1,2\n", "f", "different units"},
		{"rain,f\n1,2\n", "g", `no column "g" among "rain", "f"`},
		{"rain,f,f\n1,2,3\n", "f", `2 columns are called "f"`},
		{"model,rain,f\nA,1,2\nB,1,3\n", "f", "--truth-select model=VALUE"},
		{"rain,f\n1,2\n-999,3\n", "f", "--missing -999"},
		{"rain,f\n0,2\n80,9\n-99.9,3\n", "f", "--missing -99.9"},
		{"rain,f\n0,2\n400,9\n999,3\n", "f", "--missing 999"},
		{"rain,f\n-95,2\n80,9\n-99,3\n", "f", "[[2 9 3]]"},
	} {
		p, err := ReadPairs(writeStationText(t, c.content), []string{c.forecast, "rain"}, TableOptions{})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(p.Columns[c.forecast])
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}
