package table

import (
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/message/phrase"
)

// Unique tells repeated names apart as AnnData does: the second TBCE becomes TBCE-1, and the third TBCE-2.
func Unique(names []string) []string {
	repeats := make(map[string]int, len(names))
	for _, name := range names {
		repeats[name] = -1
	}
	if len(repeats) == len(names) {
		return names
	}
	unique := slices.Clone(names)
	for k, name := range names {
		for repeats[name]++; repeats[name] > 0; repeats[name]++ {
			unique[k] = name + "-" + strconv.Itoa(repeats[name])
			if _, taken := repeats[unique[k]]; !taken {
				break
			}
		}
	}
	return unique
}

// Find returns the column of each name, or -1. A repeated name means the next column that has it.
// Letter case counts only where two names differ by nothing else.
func (t *Table) Find(names []string) []int {
	own, names := Unique(t.Names), Unique(names)
	columns, taken := slices.Repeat([]int{-1}, len(names)), make([]bool, len(own))
	for _, spell := range []func(string) string{func(name string) string { return name }, strings.ToLower} {
		if !slices.Contains(columns, -1) {
			break
		}
		index := make(map[string]int, len(own))
		for col, name := range own {
			if _, twice := index[spell(name)]; twice || taken[col] {
				col = -1
			}
			index[spell(name)] = col
		}
		for k, name := range names {
			if col, found := index[spell(name)]; found && columns[k] < 0 && col >= 0 && !taken[col] {
				columns[k], taken[col] = col, true
			}
		}
	}
	return columns
}

// Named is Find for names that must all be there.
func (t *Table) Named(names []string) ([]int, error) {
	columns := t.Find(names)
	if k := slices.Index(columns, -1); k >= 0 {
		return nil, t.lacks(names[k])
	}
	return columns, t.checkRepeats(columns)
}

func (t *Table) lacks(name string) error {
	if t.Names == nil {
		return t.Errorf("has no header, so no column is named %s; use numbers from 1", phrase.Quote(name))
	}
	return t.Errorf("has no column named %s; its columns are %s", phrase.Quote(name), phrase.List(t.Names))
}

// checkRepeats refuses a name that picked the first of several columns, where a header could as well be mended.
// In a matrix of counts the first is meant, since every reference genome repeats some symbols.
func (t *Table) checkRepeats(columns []int) error {
	if _, fielded := t.Content.(Fielded); !fielded {
		return nil
	}
	all, picked := map[string]int{}, map[string]int{}
	for _, name := range t.Names {
		all[name]++
	}
	for _, col := range columns {
		picked[t.Names[col]]++
	}
	for _, col := range columns {
		if name := t.Names[col]; picked[name] < all[name] && slices.Index(t.Names, name) == col {
			return t.Errorf("has %d columns named %s; give them different names", all[name], phrase.Quote(name))
		}
	}
	return nil
}

// NamesOf returns the names of some columns, or nil if the file has none.
func (t *Table) NamesOf(columns []int) []string { return Pick(t.Names, columns) }

// FindableNames is NamesOf, but for repeated names that Find would take for other columns: those become unique.
func (t *Table) FindableNames(columns []int) []string {
	names, unique := t.NamesOf(columns), Pick(Unique(t.Names), columns)
	if slices.Equal(names, unique) || slices.Equal(Unique(names), unique) {
		return names
	}
	return unique
}

// Pick returns the items at some positions. It keeps nil.
func Pick[T any](items []T, positions []int) []T {
	if items == nil {
		return nil
	}
	picked := make([]T, len(positions))
	for k, position := range positions {
		picked[k] = items[position]
	}
	return picked
}
