package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gridverify/gridverify/internal/shell"
)

// fileFlags take any number of files, so that a glob works whether or not the
// shell has expanded it.
var fileFlags = []string{"forecast", "truth", "stations", "pairs", "input"}

// tidyArguments repeats a file flag for each further file after it, and moves the
// other bare arguments behind the flags, where the parser wants them.
func tidyArguments(c *cli.Command, args []string) ([]string, error) {
	if c.SkipFlagParsing || slices.Contains(args, "--generate-bash-completion") {
		return args, nil
	}
	var flags, bare []string
	last := ""
	for i := 0; i < len(args); i++ {
		arg := args[i]
		switch {
		case arg == "--":
			bare, i = append(bare, args[i+1:]...), len(args)
		case strings.HasPrefix(arg, "-") && arg != "-":
			name, _, joined := strings.Cut(strings.TrimLeft(arg, "-"), "=")
			flags, last = append(flags, arg), name
			k := slices.IndexFunc(c.Flags, func(f cli.Flag) bool { return f.Names()[0] == name })
			if k < 0 {
				return append(flags, args[i+1:]...), nil // the parser says what is wrong with it
			}
			if _, takesValue := c.Flags[k].(*cli.GenericFlag); takesValue && !joined {
				if i++; i == len(args) {
					return nil, usage("--%s needs a value", name)
				}
				flags = append(flags, args[i])
			}
		case c.Name == "submit": // the rest is the command that it submits
			bare, i = args[i:], len(args)
		case slices.Contains(fileFlags, last):
			flags = append(flags, "--"+last, arg)
		case c.ArgsUsage == "" && last != "":
			return nil, usage("unexpected %q after --%s: join a list with commas, and quote a value that holds spaces or *", arg, last)
		case c.ArgsUsage == "":
			return nil, usage("unexpected %q: files follow a flag (see gridverify %s --help)", arg, c.Name)
		default:
			bare = append(bare, arg)
		}
	}
	if bare != nil {
		flags = append(flags, "--")
	}
	return append(flags, bare...), nil
}

func shellLine(args []string) string { return "gridverify " + shell.Join(args...) }

// commandLine returns the command that is running.
func commandLine(c *cli.Context) string {
	args, _ := c.App.Metadata["args"].([]string)
	return shellLine(args)
}
