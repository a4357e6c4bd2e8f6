package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// settings returns all that shapes the sums, by flag. Stores keep these texts, and
// refuse a run that differs in one, so they must never be reworded. What is added
// later (a model, a region, a climatology) brings keys of its own.
func (p *plan) settings(ctx context.Context) (map[string]string, error) {
	var failed error
	// content stands for a file that may move, but must not change.
	content := func(text, path string) string {
		if path == "" || p.job.Store == "" {
			return text
		}
		digest, err := p.library.Digest(ctx, path)
		failed = cmp.Or(failed, err)
		return strings.Replace(text, path, digest, 1)
	}
	s := map[string]string{
		"the kind of truth": []string{Gridded: "--truth", Stations: "--stations", Pairs: "--pairs"}[p.Format],
		"--units":           p.units, "--weights": p.Weights, "--method": p.Method.String(), "--match": p.matching.String(),
		"--accumulate": p.Accumulate.String(), "--aggregate": strings.Join(p.Aggregate, ","),
		"--interpolate-levels": strconv.FormatBool(p.InterpolateLevels), "--repeated": p.Repeated,
		"--ensemble": map[bool]string{false: "mean", true: "median"}[p.Median], "--qc-sigma": fmt.Sprint(p.QCSigma),
		"--axis": pairsText(p.Axes), "--lead-unit": p.LeadUnit, "--grid": cmp.Or(p.Grid, "truth"),
		"--date-order": p.Table.DateOrder, "--decimal": p.Table.Decimal, "--column": pairsText(p.Table.Columns), "--missing": strings.Join(p.Table.Missing, ","),
		"the command": "score",
	}
	if _, err := strconv.ParseFloat(p.Grid, 64); err != nil && s["--grid"] != "truth" && p.Grid != "forecast" {
		s["--grid"] = content(p.Grid, p.Grid)
	} else if err != nil && p.Format == Gridded {
		s["the number of points of --grid"] = strconv.Itoa(p.sides()[map[bool]int{true: 1}[p.Grid == "forecast"]].main().Points)
	}
	if len(p.Windows) > 0 {
		s["--fss-edge"] = p.Edge
	}
	years := fmt.Sprintf("%d-%d", p.Normals.FirstYear, p.Normals.LastYear)
	if p.Climatology == LeaveYearOut {
		s["--climatology"], s["--years"], s["--slots"] = LeaveYearOut, years, p.Normals.Slots
		s["--leap-day"], s["--smooth"] = cmp.Or(p.Normals.LeapDay, "drop"), cmp.Or(p.Normals.Smooth, "none")
	} else if p.Climatology != "" {
		s["--climatology"] = content(p.Climatology, p.Climatology)
	}
	if h := p.Hindcast; h != nil {
		s["the command"], s["--calibrate"], s["--years"] = "hindcast", h.Calibrate, years
		s["--cv"] = map[bool]string{false: "year", true: "past"}[h.Past]
		s["--buffer"], s["--running-years"] = strconv.Itoa(h.Buffer), strconv.Itoa(h.RunningYears)
		s["--pool-days"], s["--min-years"] = strconv.Itoa(h.PoolDays), strconv.Itoa(h.MinYears)
	}
	for _, region := range p.Regions {
		s["--region "+region.Name] = content(region.Definition, region.Path)
	}
	for _, in := range p.sides() {
		of := " of " + cmp.Or(in.Name, "the truth")
		var names []string
		for _, x := range in.parts {
			names = append(names, x.Variable)
		}
		s["--var"+of], s["the units"+of], s["the accumulation"+of] = strings.Join(names, ","), in.Units, in.Accumulation
		s["--select"+of], s["--wind-frame"+of] = pairsText(in.Select), []string{"", "earth", "grid"}[in.WindFrame]
		if in.isWind() {
			s["the form of the wind"+of] = map[bool]string{false: "U,V", true: "SPEED@DIRECTION"}[in.Polar]
		}
		if in != p.truth {
			// Other starts would store the same forecasts again. A time may be new each night.
			if s["--init-from"+of] = in.InitFrom; !slices.Contains([]string{"", "units", "first", "filename"}, in.InitFrom) {
				s["--init-from"+of] = "a time"
			}
			s["--probability"+of], s["--members files"+of] = strconv.FormatBool(in.Probability), strconv.FormatBool(in.MemberFiles)
			s["--orography"+of], s["--land-mask"+of] = content(in.Orography, pathOf(in.Orography)), content(in.LandMask, pathOf(in.LandMask))
		}
		if in.Orography != "" {
			s["--lapse-rate"] = fmt.Sprint(p.LapseRate)
		}
	}
	return s, failed
}

func pairsText(m map[string]string) string {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(m)) {
		pairs = append(pairs, key+"="+m[key])
	}
	return strings.Join(pairs, ",")
}
