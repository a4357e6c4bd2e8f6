package report

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/google/renameio/v2"

	"github.com/gridverify/gridverify/internal/report/figure"
	"github.com/gridverify/gridverify/internal/report/page"
)

// CheckPage refuses a path for the page whose folder is absent, or that holds
// anything but HTML: a slip of the shell must not replace a store or a forecast.
func CheckPage(path string) error {
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	info, err := os.Stat(path)
	if os.IsNotExist(err) {
		return nil
	} else if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file: name an HTML file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	head, err := io.ReadAll(io.LimitReader(f, 256))
	text := strings.ToLower(strings.TrimLeft(string(head), "\ufeff \t\r\n"))
	if err == nil && len(head) > 0 && !strings.HasPrefix(text, "<!doctype html") && !strings.HasPrefix(text, "<html") {
		return fmt.Errorf("%s exists and is not HTML, so it will not be overwritten: name another file", path)
	}
	return err
}

func writePage(path string, p *page.Page, shared []page.Panel) error {
	var text bytes.Buffer
	if err := p.Write(&text, shared); err != nil {
		return err
	}
	if err := CheckPage(path); err != nil { // again: the run may have put its store there
		return err
	}
	return writeWhole(path, text.Bytes())
}

func (b *builder) writePlot(name string, it item) error {
	draw := it.chart.File
	if it.table != nil {
		draw = cardOf(it.table).File
	}
	data, err := draw(b.PlotFormat, it.title, it.subject)
	if err != nil {
		return err
	}
	return writeWhole(filepath.Join(b.Plots, name), data)
}

func cardOf(t *page.Table) figure.Card {
	card := figure.Card{Columns: t.Columns}
	for _, row := range t.Rows {
		drawn := figure.CardRow{Names: row.Names}
		for _, c := range row.Cells {
			arrow := map[string]int{betterMark: 1, worseMark: -1}[c.Mark]
			drawn.Cells = append(drawn.Cells, figure.CardCell{Text: c.Text, Shade: float64(c.Shade) / page.Shades, Arrow: arrow})
		}
		card.Rows = append(card.Rows, drawn)
	}
	return card
}

func writeWhole(path string, data []byte) error {
	if err := renameio.WriteFile(path, data, 0o666, renameio.WithTempDir(filepath.Dir(path))); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// fileNames counts how often each name has been given to a plot.
type fileNames map[string]int

var spelledSigns = strings.NewReplacer("≥ ", "ge", "≤ ", "le", "> ", "gt", "< ", "lt")

// take makes a new name from the letters and digits of its parts, which can therefore
// neither leave the folder nor trouble a shell.
func (taken fileNames) take(extension string, parts ...string) string {
	const longestPart, longest = 48, 220 // bytes, within a file system's limit
	var words []string
	for _, part := range parts {
		part = strings.Join(strings.FieldsFunc(spelledSigns.Replace(strings.ToLower(part)), func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r)
		}), "-")
		words = append(words, strings.ToValidUTF8(part[:min(len(part), longestPart)], ""))
	}
	name := strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" }), "_")
	name = strings.ToValidUTF8(name[:min(len(name), longest)], "")
	if taken[name]++; taken[name] > 1 {
		name = fmt.Sprintf("%s.%d", name, taken[name])
	}
	return name + "." + extension
}
