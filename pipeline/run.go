package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/gridverify/gridverify/internal/glob"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/pipeline/internal/source"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// An Account says what a run did.
type Account struct {
	Variables []Tally
	Skipped   []string // why, for each input that KeepGoing went on without
}

// A Tally counts one variable's cases.
type Tally struct {
	Variable string
	Paired   int                 // the truth and every model have them; in all shards
	Due      int                 // of those, new or changed, and in this shard
	Scored   int                 // of those, read and stored by this run
	Empty    int                 // of those, with no point that the truth and every model have
	Waiting  int                 // later than the last truth
	Unpaired map[string]int      // the rest, by reason
	Examples map[string][]string // the first few cases of each reason
	Rejected int                 // observations dropped by QCSigma
	Times    string              // what times the inputs have
	Grid     string              // where the comparison is made; known only if a case is due
	Memory   int64               // an estimate of the peak, in bytes
}

// Run does a job. The account is filled in as far as the run got, also on an error;
// if ctx is cancelled, the cases that are finished stay in the job's store. The
// results are nil for a dry run, and must be closed.
func Run(ctx context.Context, job Job) (*Results, Account, error) {
	ctx, s := newSession(ctx, job.Control)
	defer s.close()
	r := &run{session: s, job: &job}
	err := r.do(ctx)
	account := Account{Skipped: s.skipped}
	for _, p := range r.plans {
		p.tally.Waiting = p.tally.Unpaired[waiting]
		delete(p.tally.Unpaired, waiting)
		p.tally.Times, p.tally.Memory = p.times, p.memory
		account.Variables = append(account.Variables, p.tally)
	}
	if r.db != nil && (err != nil || job.DryRun) {
		r.db.Abandon()
	}
	if err != nil || job.DryRun {
		return nil, account, err
	}
	return &Results{db: r.db, scopes: r.scopes, control: job.Control}, account, nil
}

type run struct {
	*session
	job    *Job
	db     *store.Store
	plans  []*plan
	scopes []scope
}

func (r *run) do(ctx context.Context) error {
	requests, err := r.job.checked()
	if err != nil {
		return err
	}
	if err := r.openStore(ctx); err != nil {
		return err
	}
	if err := r.plan(ctx, requests); err != nil {
		return err
	}
	var files fieldFiles
	r.auxiliary = append(r.auxiliary, r.job.Store)
	var outputs []string
	for _, p := range r.plans {
		if err := p.ready(ctx, &files); err != nil {
			return err
		}
		r.total, outputs = r.total+p.tally.Due, append(outputs, p.outputs()...)
	}
	slices.Sort(outputs)
	if err := r.protectInputs(slices.Compact(outputs)...); err != nil || r.job.DryRun {
		return err
	}
	shard, err := r.shard()
	if err != nil {
		return err
	}
	err = files.fill(func() error { return r.execute(ctx) })
	if shard.Complete = true; err == nil && shard.Parts > 0 {
		err = r.db.SetShard(shard)
	}
	return cmp.Or(r.db.Commit(), err)
}

func (r *run) openStore(ctx context.Context) (err error) {
	var db *store.Store
	switch {
	case r.job.Store == "":
		db, err = store.Temporary()
	case r.job.DryRun:
		if db, err = store.Open(r.job.Store); errors.Is(err, fs.ErrNotExist) {
			db, err = store.Temporary()
		}
	default:
		db, err = store.Create(ctx, r.job.Store, r.job.Wait)
	}
	if err != nil {
		return err
	}
	if r.db = db; r.job.Store != "" {
		r.library.Cache, r.library.ReadOnly = db, r.job.DryRun
	}
	return nil
}

// plan draws up every variable's plan, and finds which of its cases are due.
func (r *run) plan(ctx context.Context, requests []*Request) error {
	var failed error
	for _, request := range requests {
		p, err := newPlan(ctx, r.session, r.job, request)
		if errors.Is(err, glob.ErrNoFiles) && p.listedForecasts() && r.job.Store != "" {
			r.note("%v: every case of %s is waiting", err, p.Name)
			p.countAllWaiting()
			r.plans = append(r.plans, p)
			if d, ok := p.lastRun(r.db); ok {
				r.scopes = append(r.scopes, scope{Description: d, Filter: p.Filter, levels: p.shownLevels(), exact: true})
			}
			continue
		}
		if err == nil {
			r.plans = append(r.plans, p)
			err = p.compareWithStore(ctx, r.db)
		}
		if err == nil {
			r.scopes = append(r.scopes, p.scope())
			continue
		}
		if errors.Is(err, glob.ErrNoFiles) {
			err = source.Skippable{Err: err}
		}
		if failed = cmp.Or(failed, err); len(requests) == 1 || r.skip(err) != nil {
			return err
		}
	}
	if len(r.scopes) == 0 {
		return failed
	}
	return nil
}

// listedForecasts reports whether it was the truth that a plan failed to find.
func (p *plan) listedForecasts() bool {
	return len(p.forecasts) > 0 && !slices.Contains(p.forecasts, nil)
}

func (p *plan) countAllWaiting() {
	for _, f := range p.forecasts[0].main().Files {
		for _, s := range f.Steps {
			if p.admits(store.Key{Valid: s.Valid, Init: s.Init, Lead: s.Lead, HasLead: s.Init != 0}) {
				p.tally.Unpaired[waiting] += max(1, len(p.Levels))
			}
		}
	}
}

// ready drops the tasks that are not due, and prepares for the rest.
func (p *plan) ready(ctx context.Context, files *fieldFiles) error {
	for _, c := range p.cases {
		if c.due {
			p.tally.Due++
		}
	}
	if err := p.dropUnopenable(ctx); err != nil {
		return err
	}
	if p.tasks = slices.DeleteFunc(p.tasks, func(t *task) bool { return !t.due() }); len(p.tasks) == 0 {
		return nil
	}
	if err := p.prepare(ctx); err != nil {
		return err
	}
	p.tally.Grid = p.target.String()
	p.prepareSketches(p.tally.Due)
	return p.declareProducts(files)
}

// dropUnopenable goes on without the tasks whose files the store could list, but that do not open.
func (p *plan) dropUnopenable(ctx context.Context) error {
	if !p.KeepGoing {
		return nil
	}
	return parallel.For(ctx, len(p.tasks), func(i int) (err error) {
		t := p.tasks[i]
		if !t.due() {
			return nil
		}
		for _, c := range slices.Concat(t.cases, t.pool) {
			c.eachFile(func(f *source.File) { err = cmp.Or(err, f.Open()) })
		}
		if err == nil || p.skip(err) != nil {
			return err
		}
		for _, c := range t.cases {
			if c.due {
				c.due = false
				p.leaveOutUnreadable(c)
			}
		}
		return nil
	})
}

// shard marks the store as holding an unfinished shard of this very run.
func (r *run) shard() (store.Shard, error) {
	was, err := r.db.Shard()
	now := store.Shard{Part: r.job.Shard, Parts: r.job.Shards}
	switch {
	case err != nil || was.Parts == 0 && now.Parts == 0:
		return now, err
	case was.Parts > 0 && (was.Part != now.Part || was.Parts != now.Parts):
		return now, fmt.Errorf("%s holds shard %d/%d: give that --shard, or another --store", r.job.Store, was.Part, was.Parts)
	}
	digest := sha256.New()
	for _, p := range r.plans {
		_, _ = fmt.Fprintln(digest, p.Name, p.models(), p.Metrics, p.Thresholds, p.Windows, p.regionNames(), p.ByStation)
		for _, c := range p.cases {
			_, _ = fmt.Fprintln(digest, c.Key, c.wanted, c.inputs)
		}
	}
	now.Plan = fmt.Sprintf("%x", digest.Sum(nil)[:12])
	return now, r.db.SetShard(now)
}

func (r *run) execute(ctx context.Context) error {
	for _, p := range r.plans {
		if p.scorer == nil {
			continue // it has no truth yet, or was skipped
		}
		if err := p.register(r.db); err != nil {
			return err
		}
		if p.tally.Due == 0 {
			continue
		}
		if err := p.execute(ctx, r.db); err != nil {
			return err
		}
		if err := r.db.TrimSketches(p.comparison, r.job.SketchBytes); err != nil {
			return err
		}
		if p.tally.Empty > 0 && p.tally.Empty == p.tally.Paired && r.job.Store == "" {
			return fmt.Errorf("the %d cases of %s have no point, in any region, at which the truth and every model have a value", p.tally.Paired, p.Name)
		}
		p.reader, p.buffers = reader{memory: p.memory}, source.Buffers{} // the next variable may have other sizes
	}
	lost := slices.IndexFunc(r.plans, func(p *plan) bool { return p.tally.Unpaired[unreadable] > 0 })
	if lost >= 0 && !slices.ContainsFunc(r.plans, func(p *plan) bool { return p.tally.Paired+p.kept > 0 }) {
		return fmt.Errorf("no case of %s could be read", r.plans[lost].Name)
	}
	return nil
}
