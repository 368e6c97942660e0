package main

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/fault"
)

// parserPrefix is what the parser puts before a flag's own message, which says as much.
var parserPrefix = regexp.MustCompile(`^invalid (boolean )?value "(\\.|[^"\\])*" for (flag )?-[\w-]+: `)

func usageError(c *cli.Context, err error, _ bool) error {
	err = errors.New(parserPrefix.ReplaceAllString(err.Error(), ""))
	hint := ""
	if name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); unknown {
		err = fmt.Errorf("there is no flag --%s", name)
		if c.Command.Name == c.App.Name {
			hint = " (flags come after the command)"
		} else if near := cli.SuggestFlag(c.Command.Flags, name, false); near != "" {
			hint = " (the nearest is " + near + ")"
		}
	}
	return fault.Input("%w%s: see '%s --help'", err, hint, c.Command.HelpName)
}

func unknownCommand(c *cli.Context) error {
	if !c.Args().Present() {
		return cli.ShowAppHelp(c)
	}
	return fault.Input("there is no command %q: see 'dprg-mpi --help'", c.Args().First())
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
		return usageError(c, fmt.Errorf("%q belongs to no flag", c.Args().First()), true)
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
