package pipeline

import (
	"cmp"
	"slices"

	"github.com/gridverify/gridverify/metrics"
)

// products are the NetCDF files that a plan writes beside its sums.
type products struct {
	maps         *fieldFile
	mapScorer    *metrics.Scorer
	mapVariables map[mapKey]int

	calibrated, coefficients *fieldFile
	calibratedVariables      [][2]int   // by model: the value or u, and sigma or v
	coefficientVariables     [][2][]int // by model and component
}

// outputs lists the files that a request writes.
func (r *Request) outputs() []string {
	paths := []string{r.Maps}
	if r.Hindcast != nil {
		paths = append(paths, r.Hindcast.Calibrated, r.Hindcast.Coefficients)
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// ifSeveral returns a name where it is needed to tell variables apart.
func ifSeveral(n int, name string) string {
	if n > 1 {
		return name
	}
	return ""
}

func (p *plan) declareProducts(files *fieldFiles) error {
	open := func(path string) (*fieldFile, error) {
		if path == "" {
			return nil, nil
		}
		f, err := files.at(path, &p.stage, p.sides()[min(1, len(p.forecasts))].main().Calendar)
		if err != nil {
			return nil, err
		}
		for _, c := range p.cases {
			members := 1
			for _, at := range c.forecasts {
				members = max(members, at[0].Members())
			}
			if c.due {
				f.expect(c.Key, members)
			}
		}
		if f.header.Attributes["history"] = p.job.Command; p.Hindcast != nil {
			f.header.Attributes["comment"] = p.Hindcast.scheme()
		}
		return f, nil
	}
	var errs [3]error
	if p.maps, errs[0] = open(p.Maps); p.maps != nil {
		errs[0] = p.declareMaps()
	}
	if p.Hindcast != nil {
		p.calibrated, errs[1] = open(p.Hindcast.Calibrated)
		p.coefficients, errs[2] = open(p.Hindcast.Coefficients)
		p.declareCalibration()
	}
	return cmp.Or(errs[:]...)
}

func (p *plan) declareCalibration() {
	emos := p.Hindcast.Calibrate == "emos"
	axes := map[string]bool{initAxis: true, leadAxis: true, levelAxis: p.cases[0].Level != 0}
	suffixes := []string{""}
	if p.vector {
		suffixes = []string{"u", "v"}
	}
	p.calibratedVariables, p.coefficientVariables = make([][2]int, len(p.forecasts)), make([][2][]int, len(p.forecasts))
	for m, s := range p.forecasts {
		model := ifSeveral(len(p.forecasts), s.Name)
		for k, suffix := range suffixes {
			for i, name := range coefficientNames[:p.coefficientCount()] {
				about := map[string]string{
					"units":     []string{p.units, "1", squared(p.units), "1"}[i],
					"long_name": name + ", where the mean is a + b*f and the variance alpha + beta*s^2",
				}
				p.coefficientVariables[m][k] = append(p.coefficientVariables[m][k], p.coefficients.declare(axesOf(axes), about, model, p.Name, suffix, name))
			}
		}
		if p.calibrated == nil {
			continue
		}
		parts := suffixes
		if emos || s.SigmaVar != "" {
			parts = []string{"", "sigma"}
		}
		axes[memberAxis] = !emos && p.calibrated.members > 1
		for k, suffix := range parts {
			about := map[string]string{"units": p.units, "long_name": "calibrated " + p.Name + " " + suffix}
			p.calibratedVariables[m][k] = p.calibrated.declare(axesOf(axes), about, model, p.Name, suffix)
		}
		axes[memberAxis] = false
	}
}

func squared(units string) string {
	mse, _ := metrics.Lookup("mse")
	return mse.Units(units)
}

func (p *plan) writeCalibrated(c *planned, model int, f metrics.Forecast) error {
	if p.calibrated == nil {
		return nil
	}
	second := f.MembersV
	if f.Sigma != nil {
		second = [][]float32{f.Sigma}
	}
	for k, members := range [][][]float32{f.Members, second} {
		for m, field := range members {
			if err := p.calibrated.write(p.calibratedVariables[model][k], c.Key, m, field); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *plan) writeCoefficients(c *planned, model, component int, f fit) error {
	for i, field := range f {
		if err := p.coefficients.write(p.coefficientVariables[model][component][i], c.Key, 0, field); err != nil {
			return err
		}
	}
	return nil
}
