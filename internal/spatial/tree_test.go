package spatial

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func treeOf(t testing.TB, balls []Ball) *Tree {
	t.Helper()
	tree, err := NewTree(t.Context(), len(balls), func(i int) Ball { return balls[i] })
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func TestTreeMatchesAFullSearch(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, n := range []int{0, 1, 16, 17, 32, 33, 65, 1000, 20000} {
		var balls []Ball
		var known []int
		for i := range n {
			b := Ball{randomPoint(r), 0.1 * r.Float64()}
			switch i % 10 {
			case 5:
				b.Centre = At(math.NaN(), 0)
			case 7:
				b.Centre = balls[0].Centre
			}
			if balls = append(balls, b); b.Centre.Known() {
				known = append(known, i)
			}
		}
		tree := treeOf(t, balls)
		for range 10 {
			v := randomPoint(r)
			slices.SortFunc(known, func(a, b int) int {
				return cmp.Compare(balls[a].Centre.distance2(v), balls[b].Centre.distance2(v))
			})
			var found [5]Neighbour
			tree.Neighbours(found[:], v, math.Inf(1))
			for k, got := range found {
				if (got.ID >= 0) != (k < len(known)) || got.ID >= 0 && balls[got.ID].Centre != balls[known[k]].Centre {
					t.Fatalf("of %d, neighbour %d is not %d", n, k, got.ID)
				}
			}
			if n > 0 && tree.Nearest(v, 0.99*found[0].Distance()).ID != -1 {
				t.Fatal("found a point beyond reach")
			}
			var got []int
			tree.Touching(Ball{v, 0.2}, func(id int, _ float64) { got = append(got, id) })
			want := slices.DeleteFunc(slices.Clone(known), func(i int) bool { return balls[i].Centre.Distance(v) > 0.2+balls[i].Radius })
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
				t.Fatalf("of %d, %v touch; want %v", n, got, want)
			}
		}
	}
}

func TestTriangleIsDelaunay(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	var scattered, regular []Ball
	for i := range 36 * 19 {
		scattered = append(scattered, Ball{Centre: randomPoint(r)})
		regular = append(regular, Ball{Centre: At(float64(i/36*10-90), float64(i%36*10))})
	}
	for _, balls := range [][]Ball{scattered, regular} {
		tree := treeOf(t, balls)
		for trial := range 1000 {
			v := randomPoint(r)
			if trial%2 == 0 { // on edges and diagonals of the regular points
				v = At(float64(r.IntN(37)*5-90), float64(r.IntN(72)*5))
			}
			corners := tree.Triangle(v, 1)
			var sum Vec
			for _, c := range corners {
				if c.Weight < 0 || c.ID < 0 && c.Weight > 1e-9 {
					t.Fatalf("corners %v", corners)
				}
				sum = sum.add(c.Point.scale(c.Weight))
			}
			if !(sum.unit().Distance(v) < 1e-9) {
				t.Fatalf("weights give %v, not %v", sum.unit(), v)
			}
			if tree.Nearest(v, 1e-9).ID >= 0 {
				continue // every triangle at a point gives it all the weight
			}
			a := corners[0].Point
			normal := corners[1].Point.sub(a).cross(corners[2].Point.sub(a)).unit()
			for _, b := range balls {
				if b.Centre.sub(a).dot(normal) > 1e-9 {
					t.Fatalf("%v is inside the circle of %v", b.Centre, corners)
				}
			}
		}
	}
}

func TestTriangleKeepsAStandInOutside(t *testing.T) {
	tree := treeOf(t, []Ball{{Centre: At(0, 0)}, {Centre: At(0, 1)}, {Centre: At(1, 0)}})
	corners := tree.Triangle(At(-0.1, 0.5), 3*degree)
	if !slices.ContainsFunc(corners[:], func(c Vertex) bool { return c.ID < 0 && c.Weight > 0.01 }) {
		t.Errorf("corners %v", corners)
	}
}

func BenchmarkNewTree(b *testing.B) {
	balls := make([]Ball, 1_000_000)
	for i := range balls {
		balls[i].Centre = At(float64(i/1000)*0.18-90, float64(i%1000)*0.36)
	}
	for b.Loop() {
		treeOf(b, balls)
	}
}
