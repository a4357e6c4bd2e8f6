package obsop

import (
	"testing"

	"github.com/gridverify/gridverify/grid"
)

// BenchmarkMillionCells builds operators between global grids of a million cells.
func BenchmarkMillionCells(b *testing.B) {
	kinds := func(step float64) []*grid.Grid {
		rows := int(180 / step)
		at := tiltedSheet(step/2-90, 0, step)
		return []*grid.Grid{
			orFail(grid.Global(step))(b),
			sheetGrid(b, grid.Curvilinear, rows, 2*rows, true, at),
			sheetGrid(b, grid.Mesh, rows, 2*rows, true, at),
		}
	}
	sources := kinds(0.25)
	targets := []*grid.Grid{
		orFail(grid.Global(0.24))(b),
		sheetGrid(b, grid.Mesh, 750, 1500, true, func(j, i float64) (lat, lon float64) {
			lat, lon = tiltedSheet(-89.88, 0, 0.24)(j, i)
			return lat, lon + 70
		}),
	}
	for _, from := range sources {
		for _, to := range targets {
			for _, m := range []Method{Nearest, Bilinear, Conservative} {
				b.Run(from.Kind().String()+"/"+to.Kind().String()+"/"+m.String(), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						if n := orFail(NewOperator(b.Context(), from, to, m))(b).Outside(); n > 0 {
							b.Fatalf("%d outside", n)
						}
					}
				})
			}
		}
	}
}

func BenchmarkLatLon(b *testing.B) {
	for _, c := range []struct {
		name     string
		from, to float64
		method   Method
	}{
		{"coarsen", 0.25, 1.5, Conservative},
		{"refine", 1, 0.25, Bilinear},
		{"tiny", 20, 30, Bilinear},
	} {
		from, to := orFail(grid.Global(c.from))(b), orFail(grid.Global(c.to))(b)
		b.Run(c.name+"/build", func(b *testing.B) {
			for b.Loop() {
				orFail(NewOperator(b.Context(), from, to, c.method))(b)
			}
		})
		b.Run(c.name+"/apply", func(b *testing.B) {
			o := orFail(NewOperator(b.Context(), from, to, c.method))(b)
			src, dst := fieldOn(from, tiltedField), make([]float32, to.Len())
			b.ReportAllocs()
			for b.Loop() {
				if err := o.Apply(b.Context(), dst, src); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
