package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/cli/option"
)

// command is one command of the program.
type command struct {
	name, usage string
	arguments   string // what follows the flags, if anything may
	details     string
	examples    []string
	flags       []option.Flag
	action      cli.ActionFunc
}

func (c command) bind() *cli.Command {
	bound := &cli.Command{
		Name: c.name, Usage: c.usage, ArgsUsage: c.arguments, HideHelpCommand: true,
		Before: c.refuseSwallowedFlag, Action: c.action,
		Description: strings.TrimSpace(c.details + "\n\n" + examples(c.examples...)), OnUsageError: usageError,
	}
	for _, f := range c.flags {
		bound.Flags = append(bound.Flags, bindFlag(f))
	}
	return bound
}

// refuseSwallowedFlag catches a flag whose value was left out, so that the parser took the next flag for it.
func (c command) refuseSwallowedFlag(context *cli.Context) error {
	declared := func(word string) int {
		name, _, _ := strings.Cut(strings.TrimLeft(word, "-"), "=")
		return slices.IndexFunc(c.flags, func(f option.Flag) bool {
			return name != "" && strings.HasPrefix(word, "-") && (name == f.Name || name == f.Alias)
		})
	}
	for words := context.Lineage()[1].Args().Tail(); len(words) > 1; words = words[1:] {
		k, next := declared(words[0]), words[1]
		if k < 0 || c.flags[k].Value.Switch || strings.Contains(words[0], "=") {
			continue
		}
		if declared(next) >= 0 || next == "--help" {
			return usageError(context, fmt.Errorf("%s needs a value, but the flag %s follows it", words[0], next), true)
		}
	}
	return nil
}

// sortedFlags orders flags as the help does.
func sortedFlags(flags []option.Flag) []option.Flag {
	return slices.SortedFunc(slices.Values(flags), func(a, b option.Flag) int {
		return cmp.Or(cmp.Compare(a.Head, b.Head), cmp.Compare(a.Name, b.Name))
	})
}

func examples(lines ...string) string { return "Examples:\n  " + strings.Join(lines, "\n  ") }

func bindFlag(f option.Flag) cli.Flag {
	bound := &cli.GenericFlag{Category: f.Head, Name: f.Name, Usage: f.Usage, DefaultText: defaultText(f),
		Value: &flagValue{Flag: f}}
	if f.Alias != "" {
		bound.Aliases = []string{f.Alias}
	}
	if f.Value.Switch {
		return switchFlag{bound}
	}
	return bound
}

func defaultText(f option.Flag) string {
	if f.Default != "" || f.Value.Switch {
		return f.Default
	}
	return fmt.Sprint(f.Value.Get())
}

// switchFlag is a flag that the help shows without a value.
type switchFlag struct{ *cli.GenericFlag }

func (switchFlag) TakesValue() bool { return false }
func (f switchFlag) String() string { return cli.FlagStringer(f) }

// flagValue lets the parser set an option.
type flagValue struct {
	option.Flag
	word string // the last one given
}

func (v *flagValue) String() string   { return v.word }
func (v *flagValue) IsBoolFlag() bool { return v.Value.Switch }

func (v *flagValue) Set(word string) error {
	v.word = word
	return v.Flag.Set(word)
}

// jsonFlag is --json.
func jsonFlag(json *bool, usage string) option.Flag {
	return option.Flag{Name: "json", Head: option.Output, Role: option.Invocation, Value: option.Bool(json), Usage: usage}
}
