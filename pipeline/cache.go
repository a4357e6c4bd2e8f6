package pipeline

import (
	"container/list"
	"context"
	"sync"

	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// A cache shares read-only fields between cases. Each is made once however many
// workers want it, and those not in use are kept within a budget, newest first.
type cache struct {
	budget  int // bytes
	buffers *source.Buffers

	mu      sync.Mutex
	entries map[any]*entry
	idle    list.List
	size    int // of the idle
}

type entry struct {
	cache  *cache
	key    any
	ready  sync.WaitGroup
	fields [][]float32
	err    error
	users  int
	idling *list.Element
}

// acquire returns the entry for a key, making its fields if no one has begun to.
// It does not wait for another worker, so that the caller can read something else
// meanwhile.
func (c *cache) acquire(key any, load func() ([][]float32, error)) *entry {
	c.mu.Lock()
	e, found := c.entries[key]
	if !found {
		e = &entry{cache: c, key: key}
		e.ready.Add(1)
		if c.entries == nil {
			c.entries = map[any]*entry{}
		}
		c.entries[key] = e
		if newest := c.idle.Front(); newest != nil { // now, so that it can take over the memory
			c.trim(c.budget - newest.Value.(*entry).bytes())
		}
	}
	c.wake(e)
	e.users++
	c.mu.Unlock()
	if !found {
		e.fields, e.err = load()
		e.ready.Done()
	}
	return e
}

func (c *cache) wake(e *entry) {
	if e.idling != nil {
		c.idle.Remove(e.idling)
		e.idling, c.size = nil, c.size-e.bytes()
	}
}

func (e *entry) bytes() int {
	const overhead = 256 // so that a million tiny fields do not pass for nothing
	n := overhead
	for _, field := range e.fields {
		n += 24 + 4*len(field)
	}
	return n
}

func (e *entry) wait(ctx context.Context) ([][]float32, error) {
	parallel.Wait(ctx, &e.ready)
	return e.fields, e.err
}

func (e *entry) release() {
	c := e.cache
	c.mu.Lock()
	defer c.mu.Unlock()
	if e.users--; e.users > 0 {
		return
	}
	e.idling, c.size = c.idle.PushFront(e), c.size+e.bytes()
	c.trim(c.budget)
}

// trim drops the oldest idle entries until the rest fit.
func (c *cache) trim(budget int) {
	for c.size > budget {
		oldest := c.idle.Back().Value.(*entry)
		c.wake(oldest)
		delete(c.entries, oldest.key)
		c.buffers.Put(oldest.fields...)
	}
}

// A lease is the entries and buffers that one case holds.
type lease struct {
	buffers *source.Buffers
	entries []*entry
	scratch [][]float32
}

func (l *lease) hold(c *cache, key any, load func() ([][]float32, error)) *entry {
	e := c.acquire(key, load)
	l.entries = append(l.entries, e)
	return e
}

// field returns a buffer of n values that lasts as long as the lease.
func (l *lease) field(n int) []float32 {
	l.scratch = append(l.scratch, l.buffers.Get(n))
	return l.scratch[len(l.scratch)-1]
}

// wait returns when every entry is ready.
func (l *lease) wait(ctx context.Context) (first error) {
	for _, e := range l.entries {
		if _, err := e.wait(ctx); first == nil {
			first = err
		}
	}
	return first
}

func (l *lease) end() {
	for _, e := range l.entries {
		e.release()
	}
	l.buffers.Put(l.scratch...)
}
