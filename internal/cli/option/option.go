// Package option declares a flag once. Its help, its check, its entry in a summary's
// settings, its part in a checkpoint's identity and its place in a legend all follow.
package option

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"dprg-mpi/internal/message/fault"
)

// Flag is one flag of a command.
type Flag struct {
	Name, Alias string
	Head        string // its heading in the help
	Usage       string // a word in backquotes names the value
	Default     string // for the help, where the initial value does not tell
	Value       Value
	Range       *Range // of a number
	Role        Role
	Scope       Scope

	// Given, unless nil, is set when the command line has the flag.
	Given *bool
	// Means, unless nil, gives the setting where other flags bear on it, or nil where it has none.
	Means func() any
	// Identity, unless nil, gives what a resumed run must share in place of the setting, or "" for nothing.
	Identity func() string
}

// The headings of the help.
const (
	Data      = "Data"
	Method    = "Method"
	Network   = "Network"
	Output    = "Output"
	Generated = "Synthetic instance (without --data)"
	Text      = "Text files (told from the content unless given)"
)

// Role is what a flag bears on.
type Role int

// A resumed run must repeat the flags of the first three roles. A legend names those of
// the first two wherever runs differ, and others only to tell apart runs that are still alike.
const (
	Iterates   Role = iota // the way to the answer
	Objective              // the answer itself
	Tuning                 // the way, in a value that mostly follows from other flags
	Reading                // how a file is parsed; a checkpoint goes by the values read instead
	Effort                 // neither: how long to go on, and what to report
	Invocation             // where results go and how the job is started; no setting at all
)

// Scope is the kind of data that a flag is for.
type Scope int

// A flag outside its scope is no setting.
const (
	AnyData   Scope = iota
	Files           // without a file it is ignored
	FilesOnly       // without a file it is refused
	Synthetic       // with a file it is refused
)

// Range bounds a number. Says completes the sentence that begins with the flag's name.
type Range struct {
	Low, High float64
	Says      string
}

// Count is the range of a size, which is kept in 32 bits.
var Count = &Range{1, math.MaxInt32, "must be at least 1"}

// NotNegative is the range of a limit.
var NotNegative = &Range{0, math.MaxFloat64, "must be 0 or more"}

// Key is the flag's name in a summary's settings.
func (f Flag) Key() string { return strings.ReplaceAll(f.Name, "-", "_") }

// Set takes the flag's word of the command line.
func (f Flag) Set(word string) error {
	if f.Given != nil {
		*f.Given = true
	}
	err := f.Value.Set(word)
	switch {
	case errors.Is(err, errEmpty):
		return fault.Input("--%s is empty: %w", f.Name, err)
	case err != nil:
		return fault.Input("--%s cannot be %q: %w", f.Name, word, err)
	}
	return nil
}

func (f Flag) setting() any {
	if f.Means != nil {
		return f.Means()
	}
	return f.Value.Get()
}

// Misplaced refuses a flag that was given for the wrong kind of data.
func (f Flag) Misplaced(file bool) error {
	switch {
	case file && f.Scope == Synthetic:
		return fault.Input("--%s shapes the synthetic instance, which --data replaces: leave one of them out", f.Name)
	case !file && f.Scope == FilesOnly:
		return fault.Input("--%s describes a file: add --data FILE, or leave it out", f.Name)
	}
	return nil
}

// Check refuses a number outside its flag's range.
func Check(flags []Flag) error {
	for _, f := range flags {
		var number float64
		switch value := f.Value.Get().(type) {
		case int:
			number = float64(value)
		case float64:
			number = value
		default:
			continue
		}
		if r := f.Range; r != nil && !(number >= r.Low && number <= r.High) {
			return fault.Input("--%s %s", f.Name, r.Says)
		}
	}
	return nil
}

// Settings lists the flags that bear on a run, by Key. A value in chosen, which
// is by Name, stands in for what was asked.
func Settings(flags []Flag, file bool, chosen map[string]any) map[string]any {
	settings := map[string]any{}
	for _, f := range flags {
		inScope := f.Scope == AnyData || file == (f.Scope != Synthetic)
		value, found := chosen[f.Name]
		if !found {
			value = f.setting()
		}
		if inScope && f.Role != Invocation && value != nil {
			settings[f.Key()] = value
		}
	}
	return settings
}

// Identity lists, in words for the user, the settings that a resumed run must repeat.
func Identity(flags []Flag, settings map[string]any) map[string]string {
	identity := map[string]string{}
	for _, f := range flags {
		value, found := settings[f.Key()]
		if !found || f.Role > Tuning {
			continue
		}
		text := fmt.Sprint(value)
		if text == "" {
			text = "not given"
		} else if f.Identity != nil {
			text = f.Identity()
		}
		if text != "" {
			identity["--"+f.Name] = text
		}
	}
	return identity
}

// ForSynthetic marks flags as shaping a synthetic instance, and returns them.
func ForSynthetic(flags []Flag) []Flag {
	for k := range flags {
		flags[k].Head, flags[k].Role, flags[k].Scope = Generated, Objective, Synthetic
	}
	return flags
}
