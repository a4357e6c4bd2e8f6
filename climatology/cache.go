package climatology

import (
	"container/list"
	"sync"
)

// A cache makes each value once, however many goroutines ask, and keeps the most
// recently used. Values are shared, and never changed once made.
type cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]*entry[V]
	recent  list.List // of keys, the latest first
	size    int       // the most keys in recent
	// The first values made are kept for good: a walk round the year needs those of
	// New Year again at its end. pins counts how many more may be.
	pins int
}

type entry[V any] struct {
	value func() (V, error)
	place *list.Element // nil if pinned
}

func newCache[K comparable, V any](size, pins int) *cache[K, V] {
	return &cache[K, V]{entries: map[K]*entry[V]{}, size: size, pins: pins}
}

// grow makes room for at least size recent values.
func (c *cache[K, V]) grow(size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size = max(c.size, size)
}

// get returns the key's value, calling create if it is not held. A failure, which
// may be one caller's cancellation, is not kept.
func (c *cache[K, V]) get(key K, create func() (V, error)) (V, error) {
	e := c.find(key, create)
	value, err := e.value()
	if err != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.entries[key] == e {
			c.remove(key)
		}
	}
	return value, err
}

func (c *cache[K, V]) find(key K, create func() (V, error)) *entry[V] {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.entries[key]; e != nil {
		if e.place != nil {
			c.recent.MoveToFront(e.place)
		}
		return e
	}
	e := &entry[V]{value: sync.OnceValues(create)}
	c.entries[key] = e
	if c.pins > 0 {
		c.pins--
	} else if e.place = c.recent.PushFront(key); c.recent.Len() > c.size {
		c.remove(c.recent.Back().Value.(K))
	}
	return e
}

func (c *cache[K, V]) remove(key K) {
	if place := c.entries[key].place; place != nil {
		c.recent.Remove(place)
	}
	delete(c.entries, key)
}
