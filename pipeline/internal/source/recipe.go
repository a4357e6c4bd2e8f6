package source

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
)

// A Recipe says how to make the field of one time and level: read it, or combine
// other recipes. Interpolated levels, accumulation windows, daily extremes and
// reports gathered from several times are all recipes.
type Recipe struct {
	grid.Step
	stored []stored // the members, file after file
	terms  []term
	how    combination
}

type stored struct {
	file        *File
	step, level int32
}

type term struct {
	*Recipe
	weight float64
}

type combination int

const (
	weightedSum combination = iota
	minimum
	maximum
	firstPresent // at each point, the first term that has a value
	onlyPresent  // likewise, but terms must not differ
	onlyInPeriod // as onlyPresent, for reports matched by day or month
)

// Complete reports whether every step that the recipe needs is there.
func (r *Recipe) Complete() bool { return len(r.stored) > 0 || len(r.terms) > 0 }

// Members returns the size of the ensemble, which is 1 for a single field.
func (r *Recipe) Members() int {
	if len(r.terms) > 0 {
		return r.terms[0].Members()
	}
	n := 0
	for _, s := range r.stored {
		n += max(1, len(s.file.Members))
	}
	return n
}

// SameMembers reports whether two recipes' ensembles can be combined member by member.
func (r *Recipe) SameMembers(other *Recipe) bool {
	n := r.Members()
	return n == other.Members() && (n == 1 || slices.Equal(r.labels(), other.labels()))
}

func (r *Recipe) labels() (labels []string) {
	if len(r.terms) > 0 {
		return r.terms[0].labels()
	}
	for _, s := range r.stored {
		labels = append(labels, s.file.Members...)
	}
	return labels
}

// Files yields the files that the recipe reads, perhaps more than once.
func (r *Recipe) Files() iter.Seq[*File] {
	return func(yield func(*File) bool) { r.eachFile(yield) }
}

func (r *Recipe) eachFile(yield func(*File) bool) bool {
	for _, s := range r.stored {
		if !yield(s.file) {
			return false
		}
	}
	for _, t := range r.terms {
		if !t.eachFile(yield) {
			return false
		}
	}
	return true
}

// File returns the first file that a member is read from.
func (r *Recipe) File(member int) *File {
	s, _ := r.find(member)
	return s.file
}

func (r *Recipe) find(member int) (s stored, within int) {
	if len(r.terms) > 0 {
		return r.terms[0].find(member)
	}
	for _, s = range r.stored {
		n := max(1, len(s.file.Members))
		if member < n {
			break
		}
		member -= n
	}
	return s, member
}

// Times returns the recipe for this field multiplied by a factor.
func (r *Recipe) Times(factor float64) *Recipe {
	return &Recipe{Step: r.Step, terms: []term{{r, factor}}}
}

// Read makes one member's field, on the grid of [Recipe.File], in a buffer from b.
func (r *Recipe) Read(ctx context.Context, b *Buffers, member int) ([]float32, error) {
	if len(r.terms) == 0 {
		s, within := r.find(member)
		field := b.Get(s.file.Grid().Len())
		return field, s.file.read(ctx, field, int(s.step), int(s.level), within)
	}
	if len(r.terms) == 1 && r.terms[0].weight == 1 {
		return r.terms[0].Read(ctx, b, member)
	}
	first := r.File(member)
	result := b.Get(first.Grid().Len())
	// A sum is held as result + residue, which gives it the precision of a double.
	residue := b.Get(len(result))
	defer b.Put(residue)
	for k, t := range r.terms {
		if f := t.File(member); f.Grid() != first.Grid() && !f.Grid().Same(first.Grid()) {
			return nil, fmt.Errorf("%s and %s are on different grids, so their fields cannot be combined", first.Path, f.Path)
		}
		field, err := t.Read(ctx, b, member)
		if err != nil {
			return nil, err
		}
		if r.how == weightedSum {
			addWeighted(result, residue, field, t.weight, k == 0)
		} else if k == 0 {
			copy(result, field)
		} else if at := r.how.fold(result, field); at >= 0 {
			return nil, r.conflict(t.File(member), t.Valid, at, result[at], field[at])
		}
		b.Put(field)
	}
	return result, ctx.Err()
}

func addWeighted(sum, residue, field []float32, weight float64, first bool) {
	if first {
		clear(sum)
		clear(residue)
	}
	for i, v := range field {
		total := float64(sum[i]) + float64(residue[i]) + weight*float64(v)
		sum[i] = float32(total)
		residue[i] = float32(total - float64(sum[i]))
	}
}

// fold combines field into result, and returns a point where they conflict, or -1.
func (how combination) fold(result, field []float32) int {
	for i, v := range field {
		switch {
		case how == minimum:
			result[i] = min(result[i], v) // NaN wins: a step is missing
		case how == maximum:
			result[i] = max(result[i], v)
		case result[i] != result[i]:
			result[i] = v
		case how != firstPresent && v == v && v != result[i]:
			return i
		}
	}
	return -1
}

func (r *Recipe) conflict(f *File, valid grid.Time, point int, a, b float32) error {
	id := f.table.sites[slices.Index(f.table.places, int32(point))].id
	if r.how == onlyInPeriod {
		return fmt.Errorf("%s: station %s reports %g at %s, and %g at another time of the period that --match pairs by: say how to combine them with --aggregate",
			f.Path, id, b, valid, a)
	}
	return fmt.Errorf("station %s reports %g at %s in %s, and %g in %s: choose with --repeated first or --repeated last",
		id, b, valid, f.Path, a, r.File(0).Path)
}

// Nearest returns the recipe that takes, at each point, the first of the given
// that has a value there.
func Nearest(recipes []*Recipe) *Recipe { return merged(recipes, firstPresent) }

// Only returns the recipe that takes, at each station, its one report among the given.
func Only(recipes []*Recipe) *Recipe { return merged(recipes, onlyInPeriod) }

func merged(recipes []*Recipe, how combination) *Recipe {
	if len(recipes) == 1 {
		return recipes[0]
	}
	r := &Recipe{Step: recipes[0].Step, how: how}
	for _, part := range recipes {
		r.terms = append(r.terms, term{part, 1})
	}
	return r
}

// combine returns a recipe over some of the given, which is incomplete if there
// are no terms, or one of them is, or their members differ.
func combine(step grid.Step, recipes []*Recipe, terms []obsop.Term, how combination) *Recipe {
	r := &Recipe{Step: step, how: how}
	for _, t := range terms {
		part := recipes[t.Index]
		if !part.Complete() || !part.SameMembers(recipes[terms[0].Index]) {
			return &Recipe{Step: step}
		}
		r.terms = append(r.terms, term{part, t.Weight})
	}
	return r
}
