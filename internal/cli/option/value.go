package option

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// Value is the variable behind a flag.
type Value struct {
	// Set parses a word of the command line. Its error begins "it takes", or is errEmpty.
	Set func(word string) error
	// Get returns the variable as a summary shows it, in a form that Set takes back.
	Get func() any

	Switch bool     // it needs no word
	Path   bool     // it may name a file or a folder
	Words  []string // the words that it knows, for the help and the shell
}

// errEmpty is the error for an empty path, which is usually a script's unset variable.
var errEmpty = errors.New("give it a value, or leave it out")

const auto = "auto"

func parsed[T any](target *T, takes string, parse func(string) (T, error)) Value {
	return Value{Get: func() any { return *target }, Set: func(word string) error {
		value, err := parse(word)
		if err != nil {
			return errors.New("it takes " + takes)
		}
		*target = value
		return nil
	}}
}

// Int is a whole number.
func Int(target *int) Value { return parsed(target, "a whole number", strconv.Atoi) }

// Seed is a whole number of 64 bits.
func Seed(target *uint64) Value {
	return parsed(target, "a whole number, 0 or more", func(word string) (uint64, error) {
		return strconv.ParseUint(word, 10, 64)
	})
}

// Float is any number.
func Float(target *float64) Value {
	return parsed(target, "a number", func(word string) (float64, error) { return strconv.ParseFloat(word, 64) })
}

// Bool is a flag that stands alone.
func Bool(target *bool) Value {
	v := parsed(target, "no value", strconv.ParseBool)
	v.Switch = true
	return v
}

// String is any text. The words are those that it knows, if it also takes others.
func String(target *string, words ...string) Value {
	v := parsed(target, "", func(word string) (string, error) { return word, nil })
	v.Words = words
	return v
}

// Path is a file or a folder, or else one of the words.
func Path(target *string, words ...string) Value {
	return Value{Path: true, Words: words, Get: func() any { return *target }, Set: func(word string) error {
		if word == "" {
			return errEmpty
		}
		*target = word
		return nil
	}}
}

// Auto is a number, or nil for "auto".
func Auto[T int | float64](target **T) Value {
	get := func() any {
		if *target == nil {
			return auto
		}
		return **target
	}
	return Value{Get: get, Set: func(word string) error {
		if word == auto {
			*target = nil
			return nil
		}
		value, err := strconv.ParseFloat(word, 64)
		if err != nil || float64(T(value)) != value {
			return errors.New("it takes a number (a whole one for a count) or auto")
		}
		*target = new(T(value))
		return nil
	}}
}

// IntOrAuto is a whole number with a default of its own, or "auto".
func IntOrAuto(target *int, automatic *bool) Value {
	number := parsed(target, "a whole number or auto", strconv.Atoi)
	get := func() any {
		if *automatic {
			return auto
		}
		return *target
	}
	return Value{Get: get, Set: func(word string) error {
		if *automatic = word == auto; *automatic {
			return nil
		}
		return number.Set(word)
	}}
}

// Choice is one of a few words. Among them "auto" is kept as "".
func Choice(target *string, words ...string) Value {
	get := func() any {
		if *target == "" {
			return auto
		}
		return *target
	}
	return Value{Words: words, Get: get, Set: func(word string) error {
		switch {
		case (word == auto || word == "") && slices.Contains(words, auto):
			*target = ""
		case slices.Contains(words, word):
			*target = word
		default:
			return errors.New("it takes " + Either(words))
		}
		return nil
	}}
}

// Toggle is a choice between two words, for false and for true.
func Toggle(target *bool, no, yes string) Value {
	get := func() any {
		if *target {
			return yes
		}
		return no
	}
	return Value{Words: []string{no, yes}, Get: get, Set: func(word string) error {
		if word != no && word != yes {
			return errors.New("it takes " + no + " or " + yes)
		}
		*target = word == yes
		return nil
	}}
}

// List collects items, which commas separate. The flag may be repeated.
func List(target *[]string) Value {
	return Value{Get: func() any { return strings.Join(*target, ",") }, Set: func(word string) error {
		for item := range strings.SplitSeq(word, ",") {
			*target = append(*target, strings.TrimSpace(item))
		}
		return nil
	}}
}

// Either joins words as "a, b or c".
func Either(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
