package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/message/phrase"
)

// Choice is the user's choice of columns, each by name, by number from 1, or as a range such as 2-5.
type Choice struct{ Keep, Drop []string }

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
		columns = slices.DeleteFunc(columns, func(col int) bool {
			if t.LeftOut[col] != "" {
				names = append(names, fmt.Sprintf("%s as %s", t.Column(col), t.LeftOut[col]))
			}
			return t.LeftOut[col] != ""
		})
		if names != nil {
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
	drop, err := t.find("--drop-columns", choice.Drop)
	if err != nil {
		return nil, nil, err
	}
	if columns = Positions(t.Cols); len(choice.Keep) > 0 {
		if columns, err = t.find("--columns", choice.Keep); err != nil {
			return nil, nil, err
		}
	}
	dropped = map[int]bool{}
	for _, col := range drop {
		dropped[col] = true
	}
	return slices.DeleteFunc(columns, func(col int) bool { return dropped[col] }), dropped, nil
}

// find resolves names, numbers and ranges, without repeats. A name goes before a number.
func (t *Table) find(flag string, items []string) ([]int, error) {
	var columns []int
	seen := map[int]bool{}
	for _, item := range items {
		found, err := t.Named([]string{field.Clean([]byte(item))})
		if parts := columnRange.FindStringSubmatch(strings.TrimSpace(item)); err != nil && parts != nil {
			from, _ := strconv.Atoi(parts[1])
			to := from
			if parts[2] == "-" {
				to = t.Cols
			} else if parts[2] != "" {
				to, _ = strconv.Atoi(parts[3])
			}
			if from < 1 || to < from || to > t.Cols {
				return nil, t.Errorf("%s %s is not within its columns, 1-%d", flag, item, t.Cols)
			}
			found, err = Positions(to)[from-1:], nil
		}
		if err != nil {
			return nil, fmt.Errorf("%w (asked for by %s)", err, flag)
		}
		for _, col := range found {
			if !seen[col] {
				columns, seen[col] = append(columns, col), true
			}
		}
	}
	return columns, nil
}

// Named returns the column of each name. Letter case counts only where two names differ by nothing else.
func (t *Table) Named(names []string) ([]int, error) {
	exact, folded := map[string][]int{}, map[string][]int{}
	for col, name := range t.Names {
		exact[name] = append(exact[name], col)
		folded[strings.ToLower(name)] = append(folded[strings.ToLower(name)], col)
	}
	columns := make([]int, len(names))
	for k, name := range names {
		found := exact[name]
		if found == nil && !slices.ContainsFunc(folded[strings.ToLower(name)], func(col int) bool {
			return slices.Contains(names, t.Names[col])
		}) {
			found = folded[strings.ToLower(name)]
		}
		switch {
		case t.Names == nil:
			return nil, t.Errorf("has no header, so no column is named %s; use numbers from 1", phrase.Quote(name))
		case found == nil:
			return nil, t.Errorf("has no column named %s; its columns are %s", phrase.Quote(name), phrase.List(t.Names))
		case len(found) > 1:
			return nil, t.Errorf("has %d columns named %s; give them different names", len(found), phrase.Quote(name))
		}
		columns[k] = found[0]
	}
	return columns, nil
}

// NamesOf returns the names of some columns, or nil if the file has none.
func (t *Table) NamesOf(columns []int) []string {
	if t.Names == nil {
		return nil
	}
	names := make([]string, len(columns))
	for k, col := range columns {
		names[k] = t.Names[col]
	}
	return names
}
