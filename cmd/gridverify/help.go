package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"
)

// placeholder finds the name of a flag's value, with the words that only introduce it.
var placeholder = regexp.MustCompile("(?:,? as (?:a )?|: )?`([^`]*)`(: )?")

// describe splits a flag's help into the name of its value and the rest. A name that is
// a word of the sentence stays in it.
func describe(help string) (value, text string) {
	m := placeholder.FindStringSubmatch(help)
	switch {
	case m == nil:
		return "", help
	case m[0] == "`"+m[1]+"`":
		return m[1], strings.Replace(help, m[0], m[1], 1)
	}
	return m[1], strings.Replace(help, m[0], "", 1)
}

// helpOf returns a template for a command's help, with its flags in the order in which
// they are defined: the parser's own would sort them, and put the inputs far down.
func helpOf(c *cli.Command) string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintf(w, "%s: %s\n\n%s\n", strings.TrimSpace("gridverify "+c.Name+" "+c.ArgsUsage), c.Usage, c.Description)
	title := ""
	for _, f := range c.Flags {
		if category := f.(cli.CategorizableFlag).GetCategory(); category != title {
			title = category
			_, _ = fmt.Fprintf(w, "\n%s\n", title)
		}
		value, text := describe(f.(cli.DocGenerationFlag).GetUsage())
		_, _ = fmt.Fprintf(w, "  --%s %s\t%s\n", f.Names()[0], value, text)
	}
	_ = w.Flush() // into memory
	return "{{" + strconv.Quote(b.String()) + "}}"
}
