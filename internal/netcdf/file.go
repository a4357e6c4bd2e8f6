// Package netcdf reads and writes NetCDF files.
package netcdf

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/gridverify/gridverify/internal/unpack"
)

// A File is a snapshot of a file's header. It is safe for concurrent use.
type File struct {
	Path   string // as given to Open
	Format string
	Attrs  Attrs
	Vars   []*Var // of all groups

	absolute string
	id       ncID
}

// A Var is a variable of a File.
type Var struct {
	Name   string // "group/sub/name" below the root
	Type   Type
	Dims   []Dim
	Attrs  Attrs
	Chunks []int // nil if not chunked

	file *File
}

// Open reads the header of a file.
func Open(path string) (*File, error) {
	f := &File{Path: path}
	if err := f.open(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

func (f *File) open() error {
	absolute, info, err := locate(f.Path)
	if err != nil {
		return err
	}
	f.absolute = absolute
	r, err := os.Open(absolute)
	if err != nil {
		return err
	}
	defer r.Close()
	head := make([]byte, 256)
	n, _ := r.ReadAt(head, 0)
	if !classicPattern.Match(head) {
		s, at := findSuperblock(r, info.Size())
		if s == nil {
			return foreignError(f.Path, head[:n])
		}
		if err := checkHDF5Length(s, at, info.Size()); err != nil {
			return err
		}
	}
	return f.with(func() error { return f.id.readHeader(f) })
}

func (f *File) with(use func() error) error {
	return onLibrary(func() (err error) {
		if f.id == 0 {
			if f.id, err = ncOpen(f.absolute); err != nil {
				return err
			}
		}
		return use()
	})
}

// Var returns the variable of that name, or nil.
func (f *File) Var(name string) *Var {
	for _, v := range f.Vars {
		if v.Name == name {
			return v
		}
	}
	return nil
}

// Close releases the file's handles.
func (f *File) Close() error {
	return f.with(func() error { id := f.id; f.id = 0; return id.close() })
}

func (v *Var) raw(start, count []int, n int) ([]byte, *unpack.Decoder, error) {
	err := checkSlab(v.Dims, start, count, n)
	var rules unpack.Rules
	if err == nil && v.Type.Numeric() {
		rules, err = valueRules(v.Type, v.Attrs)
	} else if err == nil && v.Type != Char {
		err = fmt.Errorf("it does not hold numbers")
	}
	raw := make([]byte, n*v.Type.size())
	if err == nil && n > 0 {
		err = v.file.with(func() error { return v.file.id.read(v.Name, raw, start, count) })
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: variable %s: %w", v.file.Path, v.Name, err)
	}
	return raw, unpack.NewDecoder(rules), nil
}

// Read fills dst with a hyperslab, masked and unpacked.
func (v *Var) Read(_ context.Context, dst []float32, start, count []int) error {
	raw, d, err := v.raw(start, count, len(dst))
	if err == nil {
		d.Float32s(dst, raw)
	}
	return err
}

// Float64s returns the whole variable, masked and unpacked.
func (v *Var) Float64s() ([]float64, error) {
	dst := make([]float64, product(shapeOf(v.Dims)))
	raw, d, err := v.raw(make([]int, len(v.Dims)), shapeOf(v.Dims), len(dst))
	if err == nil {
		d.Float64s(dst, raw)
	}
	return dst, err
}

// Strings returns a String variable, or the rows of a Char one.
func (v *Var) Strings() (texts []string, err error) {
	shape := shapeOf(v.Dims)
	if v.Type != Char {
		err = v.file.with(func() error { texts, err = v.file.id.readStrings(v.Name, shape); return err })
		return texts, err
	}
	raw, _, err := v.raw(make([]int, len(shape)), shape, product(shape))
	for w := rowWidth(v.Dims); len(raw) > 0; raw = raw[w:] {
		s, _, _ := strings.Cut(string(raw[:w]), "\x00")
		texts = append(texts, trim(s))
	}
	return texts, err
}
