package metrics

import "sync"

// An arena hands out temporaries, and takes them all back at once.
type arena struct {
	pool       *arenaPool
	size       int
	fields     buffers[float32]
	columns    buffers[float64]
	counts     buffers[uint16]
	words      buffers[uint64]
	longCounts buffers[uint32]
}

func (a *arena) field() []float32  { return a.fields.get(a.size) }
func (a *arena) column() []float64 { return a.columns.get(a.size) }
func (a *arena) counter() []uint16 { return a.counts.get(a.size) }

func (a *arena) reset() {
	a.fields.used, a.columns.used, a.counts.used, a.longCounts.used, a.words.used = 0, 0, 0, 0, 0
}

// An arenaPool is for one use, so that its arenas need not grow to suit every other.
type arenaPool struct{ sync.Pool }

var jobMemory, tableMemory arenaPool

func (p *arenaPool) get() *arena {
	if a, ok := p.Get().(*arena); ok {
		return a
	}
	return &arena{pool: p}
}

func (a *arena) release() {
	a.reset()
	a.pool.Put(a)
}

type buffers[T any] struct {
	all  [][]T
	used int
}

func (b *buffers[T]) get(n int) []T {
	x := b.getStale(n)
	clear(x)
	return x
}

// getStale returns a buffer that still holds whatever it last did.
func (b *buffers[T]) getStale(n int) []T {
	if b.used == len(b.all) {
		b.all = append(b.all, nil)
	}
	x := &b.all[b.used]
	b.used++
	if cap(*x) < n {
		*x = make([]T, n)
	}
	return (*x)[:n]
}
