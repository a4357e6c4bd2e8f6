package source

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/glob"
	"github.com/gridverify/gridverify/obsop"
)

// A Format is a kind of input file.
type Format int

// The formats.
const (
	Gridded Format = iota
	Stations
	Pairs
)

// A Spec says how to read one variable of one input.
type Spec struct {
	Role        string // forecast, truth or input: names the flags in messages
	Forecast    bool   // it may have members, and several starts for one valid time
	Format      Format
	Patterns    []string
	Wanted      obsop.Wanted
	Component   bool     // the variable is one of a wind's two
	Beside      []string // columns of pairs that a glob in Wanted must not take for members
	Grid        grid.Options
	Table       obsop.TableOptions
	MemberFiles bool   // each file of a start is a member
	Repeated    string // which of two differing reports stands: first, last, or "" to refuse
}

// A Listing is what planning needs to know of a file.
type Listing struct {
	Variable, StandardName, Units, Statistic string

	Others   []obsop.Wanted // if Variable is empty: the variables that the file has instead
	Calendar grid.Calendar
	Steps    []grid.Step
	HasLead  bool // a table has leads but no starts
	Levels   []float64
	Members  []string
	Points   int
	Height   float64
	Selected map[string]string // as in [grid.Variable]
	Notes    []string
}

// An Index lists the files that hold one variable of one input.
type Index struct {
	Spec
	Listing          // of the first file, but with the levels of all
	Files   []*File  // those inside the span
	Lacking []string // the paths of those that do not hold the variable
}

// Index lists an input's files. Those whose times lie outside the span are left
// out, and are not even opened if the store knows them.
func (l *Library) Index(ctx context.Context, spec Spec, span Span) (*Index, error) {
	disks, err := l.expand(spec.Patterns)
	if err != nil {
		return nil, err
	}
	if len(disks) == 0 {
		return nil, fmt.Errorf("%w %s, given as the %s", glob.ErrNoFiles, strings.Join(spec.Patterns, " or "), spec.Role)
	}
	files := make([]*File, len(disks))
	file := func(i int) *File {
		if files[i] == nil {
			files[i] = &File{Path: disks[i].Match.Path, disk: disks[i], spec: &spec}
		}
		return files[i]
	}
	reader := fmt.Sprintf("listing 1 %d %t %+v %q %+v %+v", spec.Format, spec.Forecast && disks[0].Init != "", spec.Wanted, spec.Beside, spec.Grid, spec.Table)
	listings, err := survey(ctx, l, disks, reader, span, func(i int) (*Listing, Span, error) { return file(i).list() })
	if err != nil {
		return nil, err
	}
	x := &Index{Spec: spec}
	var others []obsop.Wanted
	leftOut := false // by the span, or as unreadable
	for i, listing := range listings {
		switch {
		case listing == nil:
			leftOut = true
		case listing.Variable == "":
			others, x.Lacking = append(others, listing.Others...), append(x.Lacking, disks[i].Match.Path)
		default:
			file(i).Listing = listing
			x.Files = append(x.Files, files[i])
		}
	}
	switch {
	case len(x.Files) > 0:
		if err := x.keepSelected(); err != nil {
			return nil, err
		}
		return x, x.summarise()
	case leftOut && span != Span{}:
		return l.Index(ctx, spec, Span{}) // nothing inside the span: the rest at least describes the variable
	case others == nil && leftOut:
		return nil, Skippable{fmt.Errorf("no file of the %s could be read", spec.Role)}
	}
	if spec.Wanted.Name, err = spec.standIn(disks[0].Match.Path, others); err != nil {
		return nil, err
	}
	spec.Wanted.Exact = true
	return l.Index(ctx, spec, span)
}

// standIn picks the variable that stands for one that no file has: that with the
// same standard_name, else the only one. It looks across the files, since files
// that hold one variable each would all qualify alone.
func (s Spec) standIn(path string, others []obsop.Wanted) (string, error) {
	var names, alike []string
	contradicted := false
	for _, v := range others {
		if slices.Contains(names, v.Name) {
			continue
		}
		names = append(names, v.Name)
		if v.StandardName != "" && s.Wanted.StandardName != "" {
			if contradicted = v.StandardName != s.Wanted.StandardName; !contradicted {
				alike = append(alike, v.Name)
			}
		}
	}
	switch {
	case !s.Wanted.Exact && len(alike) == 1:
		return alike[0], nil
	case !s.Wanted.Exact && len(names) == 1 && !contradicted:
		return names[0], nil
	case s.Wanted.Name == "":
		return "", fmt.Errorf("%s has the variables %s: choose with %s", path, strings.Join(names, ", "), s.Flag("var"))
	}
	return "", fmt.Errorf("%s has no variable %q; it has %s: choose with %s", path, s.Wanted.Name, strings.Join(names, ", "), s.Flag("var"))
}

// Flag names the flag that sets something for this input.
func (s Spec) Flag(name string) string {
	if name == "var" && s.Component {
		name = "wind"
	}
	prefixed := s.Role == "truth" || name == "units" || name == "accumulation"
	if prefixed {
		return "--" + s.Role + "-" + name
	}
	return "--" + name
}

// keepSelected drops the files that a selection passes over, where each holds one place along the
// axis. An input that is at one other place throughout has no such axis, and stays.
func (x *Index) keepSelected() error {
	for _, name := range slices.Sorted(maps.Keys(x.Grid.Select)) {
		others, found := map[string]bool{}, false
		for _, f := range x.Files {
			if value, has := f.Selected[name]; value != "" {
				others[value] = true
			} else if has {
				found = true
			}
		}
		if found {
			x.Files = slices.DeleteFunc(x.Files, func(f *File) bool { return f.Selected[name] != "" })
		} else if len(others) > 1 {
			return fmt.Errorf("%s %s=%s: %s and the other files of the %s have %s",
				x.Flag("select"), name, x.Grid.Select[name], x.Files[0].Path, x.Role, strings.Join(slices.Sorted(maps.Keys(others)), ", "))
		}
	}
	return nil
}

func (x *Index) summarise() error {
	first := x.Files[0]
	x.Listing = *first.Listing
	x.Levels = nil
	for _, f := range x.Files {
		if f.Variable != first.Variable {
			return fmt.Errorf("%s gives %s, and %s gives %s: choose with %s", first.Path, first.Variable, f.Path, f.Variable, x.Flag("var"))
		}
		if !sameDates(f.Calendar, first.Calendar) {
			return fmt.Errorf("%s has the %s calendar, and %s the %s: give them as separate inputs", first.Path, first.Calendar, f.Path, f.Calendar)
		}
		for _, level := range f.levels() {
			if !slices.Contains(x.Levels, level) {
				x.Levels = append(x.Levels, level)
			}
		}
	}
	slices.Sort(x.Levels)
	return nil
}

// sameDates treats the two Gregorian calendars as one: writers swap them freely.
func sameDates(a, b grid.Calendar) bool {
	gregorian := func(c grid.Calendar) bool { return c == grid.Standard || c == grid.Proleptic }
	return a == b || gregorian(a) && gregorian(b)
}

// levels returns the file's pressure levels, with 0 standing for none.
func (l *Listing) levels() []float64 {
	if len(l.Levels) == 0 {
		return []float64{0}
	}
	return l.Levels
}
