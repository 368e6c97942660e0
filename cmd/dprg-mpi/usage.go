package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"dprg-mpi/internal/message/fault"
)

// parserPrefix is what the parser puts before a flag's own message, which says as much.
var parserPrefix = regexp.MustCompile(`^invalid (boolean )?value "(\\.|[^"\\])*" for (flag )?-[\w-]+: `)

func usageError(c *cli.Context, err error, _ bool) error {
	err = errors.New(parserPrefix.ReplaceAllString(err.Error(), ""))
	if name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); unknown {
		err = unknownFlag(c, name)
	}
	return fault.Input("%w: see '%s --help'", err, c.Command.HelpName)
}

func unknownFlag(c *cli.Context, name string) error {
	var flags []string
	for _, flag := range c.Command.Flags {
		flags = append(flags, "--"+flag.Names()[0])
	}
	switch {
	case slices.Contains([]string{"np", "n", "N", "ntasks"}, name):
		return fmt.Errorf("-%s is a flag of the launcher: write 'mpirun -np 4 dprg-mpi COMMAND', "+
			"or use --agents 4 to stay in one process", name)
	case c.Command.Name == c.App.Name:
		return fmt.Errorf("there is no flag --%s (flags come after the command)", name)
	}
	return fmt.Errorf("there is no flag --%s%s", name, suggest("--"+name, flags))
}

func unknownCommand(c *cli.Context) error {
	if !c.Args().Present() {
		return cli.ShowAppHelp(c)
	}
	var names []string
	for _, command := range c.App.Commands {
		names = append(names, command.Name)
	}
	word := c.Args().First()
	return fault.Input("there is no command %q%s: see 'dprg-mpi --help'", word, suggest(word, names))
}

// suggest names the word that was probably meant, if one is near enough.
func suggest(word string, known []string) string {
	word = strings.ToLower(word)
	likeness := func(other string) float64 {
		return smetrics.JaroWinkler(strings.TrimLeft(word, "-"), strings.TrimLeft(other, "-"), 0.7, 4)
	}
	best := slices.MaxFunc(known, func(a, b string) int { return cmp.Compare(likeness(a), likeness(b)) })
	if likeness(best) < 0.8 && smetrics.WagnerFischer(word, best, 1, 1, 1) > 2 {
		return ""
	}
	return " (did you mean " + best + "?)"
}

func helpCommand() *cli.Command {
	return &cli.Command{
		Name: "help", Usage: "list the commands, or describe one", ArgsUsage: "[COMMAND]", OnUsageError: usageError,
		Action: func(c *cli.Context) error {
			if c.Args().Present() && c.App.Command(c.Args().First()) != nil {
				return cli.ShowCommandHelp(c.Lineage()[1], c.Args().First())
			}
			return unknownCommand(c)
		},
	}
}

// require refuses stray arguments, and missing flags.
func require(c *cli.Context, flags ...string) error {
	if c.Args().Present() {
		word, hint := c.Args().First(), ""
		takesData := slices.ContainsFunc(c.Command.Flags, func(f cli.Flag) bool { return f.Names()[0] == "data" })
		if takesData && !c.IsSet("data") {
			hint = fmt.Sprintf(" (to read it, write --data %s)", word)
		}
		return usageError(c, fmt.Errorf("%q belongs to no flag%s", word, hint), true)
	}
	for _, flag := range flags {
		if c.String(flag) == "" {
			return usageError(c, fmt.Errorf("--%s is needed", flag), true)
		}
	}
	return nil
}

// folders returns a command's arguments. The parser stops at the first, so the
// flags among and after them are set here.
func folders(c *cli.Context) (dirs []string, err error) {
	for rest := c.Args().Slice(); len(rest) > 0 && err == nil; rest = rest[1:] {
		name, value, joined := strings.Cut(strings.TrimLeft(rest[0], "-"), "=")
		switch {
		case !strings.HasPrefix(rest[0], "-"):
			dirs = append(dirs, rest[0])
			continue
		case joined:
		case name == "help" || name == "h":
			return nil, usageError(c, errors.New("--help comes before the folders"), true)
		case len(rest) > 1:
			value, rest = rest[1], rest[1:]
		default:
			return nil, usageError(c, fmt.Errorf("%s needs a value", rest[0]), true)
		}
		err = c.Set(name, value)
	}
	if err == nil && dirs == nil {
		err = errors.New("name at least one result folder")
	}
	if err != nil {
		return nil, usageError(c, err, true)
	}
	return dirs, nil
}
