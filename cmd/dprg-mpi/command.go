package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/option"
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
		Name: c.name, Usage: c.usage, ArgsUsage: c.arguments, Action: c.action, HideHelpCommand: true,
		Description: strings.TrimSpace(c.details + "\n\n" + examples(c.examples...)), OnUsageError: usageError,
	}
	for _, f := range c.flags {
		bound.Flags = append(bound.Flags, bindFlag(f))
	}
	return bound
}

func examples(lines ...string) string { return "Examples:\n  " + strings.Join(lines, "\n  ") }

func bindFlag(f option.Flag) cli.Flag {
	bound := &cli.GenericFlag{Category: f.Head, Name: f.Name, Usage: f.Usage, DefaultText: defaultText(f), Value: &flagValue{Flag: f}}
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
