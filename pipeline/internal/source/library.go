// Package source turns the files of one input into recipes: for each time and
// level, how to make its field from what is stored. Listing reads headers only,
// and not even those where the store remembers the file.
package source

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/glob"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// A Library holds the files of one run, so that each is opened once however many
// variables and roles it serves. The zero value is ready.
type Library struct {
	Cache    *store.Store // where listings are remembered, or nil
	ReadOnly bool         // add nothing to Cache
	// Skip is asked about a file that cannot be read. It returns nil to go on without it.
	Skip func(error) error

	mu       sync.Mutex
	expanded map[string][]*disk
	disks    map[string]*disk
}

// A disk is one file as it lies there.
type disk struct {
	glob.Match
	store.Identity
	open   func() (*grid.File, error)
	opened *grid.File
}

// Skippable marks the errors that --keep-going may skip.
type Skippable struct{ Err error }

func (u Skippable) Error() string { return u.Err.Error() }
func (u Skippable) Unwrap() error { return u.Err }

// A Span is a range of valid times. 0 leaves an end open.
type Span struct{ First, Last grid.Time }

func (l *Library) expand(patterns []string) ([]*disk, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	key := fmt.Sprintf("%q", patterns)
	if disks, ok := l.expanded[key]; ok {
		return disks, nil
	}
	if l.disks == nil {
		l.disks, l.expanded = map[string]*disk{}, map[string][]*disk{}
	}
	here, _ := os.Getwd()
	var disks []*disk
	var unmatched []string
	for _, pattern := range patterns {
		matches, err := glob.Expand(pattern)
		if err != nil {
			return nil, err
		} else if matches == nil {
			unmatched = append(unmatched, pattern)
		}
		for _, m := range matches {
			if l.disks[m.Path] == nil {
				l.disks[m.Path] = newDisk(m, here)
			}
			disks = append(disks, l.disks[m.Path])
		}
	}
	// A slip in one of several names would otherwise cost a member, or a month, unseen.
	if unmatched != nil && disks != nil {
		if err := l.skip(Skippable{fmt.Errorf("no file matches %s: mend or drop it, or give --keep-going", unmatched[0])}); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(disks, func(a, b *disk) int { return strings.Compare(a.Identity.Path, b.Identity.Path) })
	l.expanded[key] = slices.CompactFunc(disks, func(a, b *disk) bool { return a.Identity.Path == b.Identity.Path })
	return l.expanded[key], nil
}

func (l *Library) skip(err error) error {
	if l.Skip == nil {
		return err
	}
	return l.Skip(err)
}

func newDisk(m glob.Match, here string) *disk {
	d := &disk{Match: m}
	if d.Identity.Path = m.Path; !filepath.IsAbs(m.Path) {
		d.Identity.Path = filepath.Join(here, m.Path)
	}
	if info, err := os.Stat(m.Path); err == nil { // opening it reports the failure
		d.Size, d.Modified = info.Size(), info.ModTime().UnixNano()
	}
	d.open = sync.OnceValues(func() (f *grid.File, err error) {
		if d.opened, err = grid.Open(m.Path); err != nil {
			return nil, Skippable{err}
		}
		return d.opened, nil
	})
	return d
}

// Paths returns every file that was named to the library.
func (l *Library) Paths() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Sorted(maps.Keys(l.disks))
}

// Close releases every file that was opened.
func (l *Library) Close() {
	for _, d := range l.disks {
		if d.opened != nil {
			_ = d.opened.Close() // only read from
		}
	}
}

// survey returns what read finds in each file, or what it found when the file was
// last as it is now. The result is nil for a file that was skipped, or whose
// times lie outside the span.
func survey[T any](ctx context.Context, l *Library, disks []*disk, reader string, span Span, read func(i int) (*T, Span, error)) ([]*T, error) {
	if span.Last == 0 {
		span.Last = math.MaxInt64
	}
	var remembered map[store.Identity][]byte
	if l.Cache != nil {
		var err error
		if remembered, err = l.Cache.Listings(reader, span.First, span.Last); err != nil {
			return nil, err
		}
	}
	found := make([]*T, len(disks))
	return found, parallel.For(ctx, len(disks), func(i int) error {
		if text, ok := remembered[disks[i].Identity]; ok && (text == nil || json.Unmarshal(text, &found[i]) == nil) {
			return nil
		}
		value, times, err := read(i)
		if errors.As(err, new(Skippable)) {
			return l.skip(err)
		}
		if times.First == 0 || times.Last >= span.First && times.First <= span.Last {
			found[i] = value
		}
		if err != nil || l.Cache == nil || l.ReadOnly {
			return err
		}
		text, err := json.Marshal(value)
		if err != nil {
			return err
		}
		return l.Cache.PutListing(reader, disks[i].Identity, times.First, times.Last, text)
	})
}

// Digest identifies the content of a file that shapes the sums, such as a mask.
func (l *Library) Digest(ctx context.Context, path string) (string, error) {
	here, _ := os.Getwd()
	digests, err := survey(ctx, l, []*disk{newDisk(glob.Match{Path: path}, here)}, "sha256", Span{}, func(int) (*string, Span, error) {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return nil, Span{}, cmp.Or(err, fmt.Errorf("%s is not a file", path))
		}
		f, err := os.Open(path)
		if err != nil {
			return nil, Span{}, err
		}
		defer func() { _ = f.Close() }()
		h := sha256.New()
		_, err = io.Copy(h, f)
		return new(fmt.Sprintf("a file with SHA-256 %x", h.Sum(nil)[:8])), Span{}, err
	})
	if err != nil {
		return "", err
	}
	return *digests[0], nil
}
