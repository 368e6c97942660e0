package table

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/message/phrase"
)

// Choice is the user's choice of columns, each by name, by number from 1, or as a range such as 2-5.
type Choice struct {
	Keep, Drop []string
	Listed     bool // whether Keep came from --columns-from
}

var columnRange = regexp.MustCompile(`^(\d+)(-(\d*))?$`)

// Select returns the columns to read: those to keep, or else all that hold
// data, less those to drop. The notices name what it left out by itself.
func (t *Table) Select(choice Choice) (columns []int, notices []string, err error) {
	columns, dropped, err := t.Choose(choice)
	if err != nil {
		return nil, nil, err
	}
	if len(choice.Keep) == 0 {
		var names []string
		for _, col := range slices.Sorted(maps.Keys(t.LeftOut)) {
			if !dropped[col] {
				names = append(names, fmt.Sprintf("%s as %s", t.Column(col), t.LeftOut[col]))
			}
		}
		if names != nil {
			columns = slices.DeleteFunc(columns, func(col int) bool { return t.LeftOut[col] != "" })
			notices = append(notices, leftOutNotice(names))
		}
		if t.Counts && t.LeftOut[0] == "" && !dropped[0] {
			notices = append(notices, "column "+t.Column(0)+" counts the rows and was kept as data; "+
				"--drop-columns 1 leaves it out")
		}
	}
	if len(columns) == 0 {
		return nil, nil, t.Errorf("read as %s, has no column of numbers left to use; "+
			"check the file, --delimiter and --drop-columns", t.Format)
	}
	return columns, notices, nil
}

// leftOutNotice words a list of columns with their reasons.
func leftOutNotice(columns []string) string {
	notice := "left out column " + phrase.List(columns)
	if strings.Contains(notice, " as "+string(ID)) {
		notice += " (--columns can name it as data)"
	}
	return notice
}

// Choose applies a choice, and nothing else.
func (t *Table) Choose(choice Choice) (columns []int, dropped map[int]bool, err error) {
	drop, err := t.resolve("--drop-columns", choice.Drop, false)
	if err != nil {
		return nil, nil, err
	}
	switch {
	case choice.Listed:
		columns, err = t.resolve("--columns-from", choice.Keep, true)
	case len(choice.Keep) > 0:
		columns, err = t.resolve("--columns", choice.Keep, false)
	default:
		columns = Positions(t.Cols)
	}
	if err != nil || drop == nil {
		return columns, nil, err
	}
	dropped = map[int]bool{}
	for _, col := range drop {
		dropped[col] = true
	}
	return slices.DeleteFunc(columns, func(col int) bool { return dropped[col] }), dropped, nil
}

// resolve finds names, numbers and ranges, without repeats. A name goes before a number. A list that has some
// names has nothing else, since the number of a gene that the file lacks must not pick a column by its place.
func (t *Table) resolve(flag string, items []string, list bool) (columns []int, err error) {
	if len(items) == 0 {
		return nil, nil
	}
	names := make([]string, len(items))
	for k, item := range items {
		names[k] = field.Clean([]byte(item))
	}
	found := t.Find(names)
	named := slices.DeleteFunc(slices.Clone(found), func(col int) bool { return col < 0 })
	if err := t.checkRepeats(named); err != nil {
		return nil, fmt.Errorf("%w (asked for by %s)", err, flag)
	}
	seen, known := make([]bool, t.Cols), map[string]bool{}
	for k, name := range names {
		from, to, key := found[k], found[k]+1, strings.ToLower(name)
		switch parts := columnRange.FindStringSubmatch(name); {
		case found[k] >= 0:
			known[key] = true
		case known[key]:
			continue
		case parts == nil || list && len(named) > 0:
			return nil, fmt.Errorf("%w (asked for by %s)", t.lacks(name), flag)
		default:
			if from, to = t.span(parts); from < 0 || to <= from || to > t.Cols {
				return nil, t.Errorf("%s %s is not within its columns, 1-%d", flag, name, t.Cols)
			}
		}
		for col := from; col < to; col++ {
			if !seen[col] {
				columns, seen[col] = append(columns, col), true
			}
		}
	}
	return columns, nil
}

// span returns the columns, from 0 and without the end, of what columnRange matched. A number too long is out of range.
func (t *Table) span(parts []string) (from, to int) {
	from, _ = strconv.Atoi(parts[1])
	if to = from; parts[2] == "-" {
		to = t.Cols
	} else if parts[2] != "" {
		to, _ = strconv.Atoi(parts[3])
	}
	return from - 1, to
}
