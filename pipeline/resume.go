package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/pipeline/internal/source"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// compareWithStore refuses settings that the store's sums do not share, and leaves
// due only the cases that it lacks, or has from other files or with other sums.
func (p *plan) compareWithStore(ctx context.Context, db *store.Store) (err error) {
	p.variable.Name = p.Name
	if p.variable.Settings, err = p.settings(ctx); err != nil {
		return err
	}
	if _, err := db.Reconcile(p.variable); err != nil {
		return err
	}
	comparisons, err := db.Comparisons(p.Name)
	if err != nil {
		return err
	}
	models := slices.Sorted(slices.Values(p.models()))
	if i := slices.IndexFunc(comparisons, func(c store.Comparison) bool { return slices.Equal(c.Models, models) }); i >= 0 {
		if err := p.keepStored(db, comparisons[i]); err != nil {
			return err
		}
	}
	if p.tally.Paired == 0 && p.kept == 0 && (p.job.Store == "" || p.tally.Unpaired[waiting] == 0) {
		p.scorer = nil
		return p.nothingPaired()
	}
	if len(p.Metrics) == 0 { // with no case, there is nothing else to tell the usual scores from
		last, _ := p.lastRun(db)
		p.Metrics = last.Metrics
	}
	return nil
}

// lastRun returns what the store says of this variable.
func (p *plan) lastRun(db *store.Store) (Description, bool) {
	descriptions, _ := describeStore(db) // a store that cannot be read has failed the run already
	i := slices.IndexFunc(descriptions, func(d Description) bool { return d.Variable == p.Name })
	if i < 0 {
		return Description{}, false
	}
	return descriptions[i], true
}

// keepStored finds the stored cases that still stand, and warns where the files that
// are left give less than the store has.
func (p *plan) keepStored(db *store.Store, comparison store.Comparison) error {
	cases := make(map[store.Key]*planned, len(p.cases))
	for _, c := range p.cases {
		cases[c.Key] = c
	}
	holds := newCoverage(p.scorer, p.models(), p.regionNames(), p.ByStation)
	rereads := len(p.outputs()) > 0
	var orphans, shrunk []store.Key
	err := db.Cases(comparison, p.From, p.To, store.Heads, func(old store.Case) error {
		if !p.admits(old.Key) || !among(p.shownLevels(), old.Level) {
			return nil
		}
		p.kept++
		switch c := cases[old.Key]; {
		case c == nil || !c.wanted:
			orphans = append(orphans, old.Key)
		case c.inputs == old.Inputs:
			c.due = c.due && (rereads || holds.of(old.Shape) == nil)
		default:
			c.stale = true
			if slices.ContainsFunc(old.Shape.Parts, func(was store.Part) bool { return p.members(c, was.Model) < was.Members }) {
				shrunk = append(shrunk, old.Key)
			}
		}
		return nil
	})
	if orphans != nil {
		p.note("the scores of %s include %d stored cases that the files no longer give, such as %s: --from leaves out old ones, and a new --store wrong ones",
			p.Name, len(orphans), caseName(orphans[len(orphans)-1]))
	}
	if shrunk != nil {
		p.note("%d stored cases of %s, such as %s, are scored again with fewer members: restore their files to have the old scores back",
			len(shrunk), p.Name, caseName(shrunk[0]))
	}
	if rereads && p.kept > 0 {
		p.note("the store keeps no fields, so every case is read again for %s", strings.Join(p.outputs(), " and "))
	}
	return err
}

func (p *plan) register(db *store.Store) (err error) {
	if p.variable.Description, err = json.Marshal(p.describe()); err != nil {
		return err
	}
	p.comparison, err = db.Register(p.variable, p.models())
	return err
}

func (p *plan) describe() Description {
	d := Description{
		Variable: p.Name, Units: p.units, StandardName: p.truth.main().StandardName, Height: p.truth.main().Height,
		Truth: strings.Join(p.Truth.Paths, " "), Format: p.Format, Models: p.models(), Regions: p.regionNames(), ByStation: p.ByStation,
		Metrics: p.Metrics, Windows: p.Windows, Baseline: p.Baseline, ObsError: p.ObsError, Objective: p.Objective,
		AccumulationSeconds: int64(p.Accumulate.Seconds()), Scheme: p.Hindcast.scheme(), Command: p.job.Command,
		Unpaired: maps.Clone(p.tally.Unpaired), Settings: p.variable.Settings,
	}
	if len(p.forecasts) > 0 {
		d.Height = cmp.Or(d.Height, p.forecasts[0].main().Height)
		d.StandardName = cmp.Or(d.StandardName, p.forecasts[0].main().StandardName)
	}
	for _, t := range p.Thresholds {
		d.Thresholds = append(d.Thresholds, t.String())
	}
	return d
}

// shownLevels returns the levels that the results are limited to. Beside other
// variables, one that has no levels is scored whatever --level says.
func (p *plan) shownLevels() []float64 {
	if len(p.Levels) == 0 {
		return nil
	}
	return append(slices.Clip(p.Levels), 0)
}

func (p *plan) scope() scope {
	return scope{Description: p.describe(), Filter: p.Filter, levels: p.shownLevels(), exact: true}
}

// identifyInputs gives each case a digest of the files that its sums depend on.
func (p *plan) identifyInputs() {
	if p.job.Store == "" {
		return
	}
	var text []byte
	var last *source.File
	add := func(f *source.File) {
		if f != last {
			id := f.Identity()
			text, last = fmt.Appendf(text, "%s\x00%d\x00%d\x00", id.Path, id.Size, id.Modified), f
		}
	}
	digest := func() string {
		sum := sha256.Sum256(text)
		text, last = text[:0], nil
		return fmt.Sprintf("%x", sum[:12])
	}
	for _, t := range p.tasks {
		for _, c := range t.pool {
			c.eachFile(add)
		}
		training := digest()
		for _, c := range t.cases {
			text = append(text, training...)
			c.eachFile(add)
			c.inputs = digest()
		}
	}
	if p.Climatology == LeaveYearOut {
		for _, x := range p.truth.parts {
			for _, f := range x.Files {
				add(f)
			}
		}
		archive := digest()
		for _, c := range p.cases {
			c.inputs += "+" + archive
		}
	}
}
