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
	kept := 0
	models := slices.Sorted(slices.Values(p.models()))
	if i := slices.IndexFunc(comparisons, func(c store.Comparison) bool { return slices.Equal(c.Models, models) }); i >= 0 {
		if kept, err = p.keepStored(db, comparisons[i]); err != nil {
			return err
		}
	}
	if p.tally.Paired == 0 && kept == 0 && (p.job.Store == "" || p.tally.Unpaired[waiting] == 0) {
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

// keepStored returns how many stored cases the request covers.
func (p *plan) keepStored(db *store.Store, c store.Comparison) (kept int, err error) {
	cases := make(map[store.Key]*planned, len(p.cases))
	for _, c := range p.cases {
		cases[c.Key] = c
	}
	holds := newCoverage(p.scorer, p.models(), p.regionNames(), p.ByStation)
	rereads := len(p.outputs()) > 0
	err = db.Cases(c, p.From, p.To, store.Heads, func(old store.Case) error {
		if p.admits(old.Key) {
			kept++
		}
		if c := cases[old.Key]; c != nil && c.inputs == old.Inputs && holds.of(old.Shape) != nil && !rereads {
			c.due = false
		}
		return nil
	})
	if rereads && kept > 0 {
		p.note("the store keeps no fields, so every case is read again for %s", strings.Join(p.outputs(), " and "))
	}
	return kept, err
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

func (p *plan) scope() scope {
	return scope{Description: p.describe(), Filter: p.Filter, levels: p.Levels, exact: true}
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
		for _, f := range p.truth.main().Files {
			add(f)
		}
		archive := digest()
		for _, c := range p.cases {
			c.inputs += "+" + archive
		}
	}
}
