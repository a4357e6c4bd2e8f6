// Package glob finds the files that paths, globs and date templates name.
package glob

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// A Match is a file that a pattern names.
type Match struct {
	Path string
	Init string // in ISO 8601, from {init:…} templates that give a whole date, else ""
}

// ErrNoFiles reports a pattern that matches nothing.
var ErrNoFiles = errors.New("no file matches")

// Files returns the files that paths, globs or date templates name, sorted within
// each. One that names nothing is an error.
func Files(patterns ...string) (paths []string, err error) {
	for _, pattern := range patterns {
		matches, err := Expand(pattern)
		if err != nil {
			return nil, err
		} else if len(matches) == 0 {
			return nil, fmt.Errorf("%w %s", ErrNoFiles, pattern)
		}
		for _, m := range matches {
			paths = append(paths, m.Path)
		}
	}
	return paths, nil
}

var template = regexp.MustCompile(`\{(init|valid):([^{}]*)\}|%[YmdH]`)

// Expand returns the files that a pattern names, sorted. It is a path, a
// glob (** crosses folders), or either with date templates: {init:%Y%m%d%H},
// {valid:%Y/%m}, or bare %Y %m %d %H. Templates match any date.
func Expand(pattern string) (matches []Match, err error) {
	if _, err := os.Lstat(pattern); err == nil {
		return []Match{{Path: pattern}}, nil
	} else if !strings.ContainsAny(pattern, "*?[{%") {
		return nil, nil
	}
	paths, err := doublestar.FilepathGlob(globOf(pattern), doublestar.WithFilesOnly())
	if err != nil {
		return nil, fmt.Errorf("the pattern %s: %w", pattern, err)
	}
	start := startReader(pattern)
	for _, path := range slices.Sorted(slices.Values(paths)) {
		matches = append(matches, Match{path, start(path)})
	}
	return matches, nil
}

func globOf(pattern string) string {
	const digit = "[0-9]"
	digits := strings.NewReplacer("%Y", strings.Repeat(digit, 4), "%m", digit+digit, "%d", digit+digit, "%H", digit+digit)
	return template.ReplaceAllStringFunc(pattern, func(t string) string {
		if m := template.FindStringSubmatch(t); m[1] != "" {
			t = m[2]
		}
		return digits.Replace(t)
	})
}

var (
	initTemplate = regexp.MustCompile(`\{init:([^{}]*)\}`)
	wildcard     = regexp.MustCompile(`\*+/?|\?|\[[^\]]*\]|\{[^{}]*\}|%[YmdH]`)
)

// startReader returns a function that reads the start from a path, as the
// pattern's {init:…} templates spell it.
func startReader(pattern string) func(path string) string {
	groups := strings.NewReplacer("%Y", `(?P<Y>\d{4})`, "%m", `(?P<m>\d\d)`, "%d", `(?P<d>\d\d)`, "%H", `(?P<H>\d\d)`)
	formats, expression := initTemplate.FindAllStringSubmatch(pattern, -1), ""
	for i, between := range initTemplate.Split(strings.TrimPrefix(pattern, "./"), -1) {
		literals := wildcard.Split(between, -1)
		for j := range literals {
			literals[j] = regexp.QuoteMeta(literals[j])
		}
		expression += strings.Join(literals, ".*?")
		if i < len(formats) {
			expression += groups.Replace(regexp.QuoteMeta(formats[i][1]))
		}
	}
	re, err := regexp.Compile(expression + "$")
	return func(path string) string {
		if err != nil || formats == nil {
			return ""
		}
		parts := map[string]int{}
		for i, text := range re.FindStringSubmatch(path) {
			parts[re.SubexpNames()[i]], _ = strconv.Atoi(text)
		}
		if parts["Y"] == 0 || parts["m"] == 0 || parts["d"] == 0 {
			return ""
		}
		return fmt.Sprintf("%04d-%02d-%02dT%02d:00:00Z", parts["Y"], parts["m"], parts["d"], parts["H"])
	}
}
