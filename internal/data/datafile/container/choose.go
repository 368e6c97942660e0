// Package container holds what the formats of several named arrays share: choosing one, and sparse matrices made
// of three.
package container

import (
	"fmt"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// Candidate is something in a file that a user could take for the data.
type Candidate struct {
	Name     string
	Shape    []int  // nil where it is not known
	Unusable string // what it is, unless it is an array of real numbers
	Aside    bool   // whether it describes another array, as coordinates do
}

// Complex is one value of Candidate.Unusable.
const Complex = "complex"

// Choose returns the place of the only matrix, or failing that of the only vector. A notice names the others.
func Choose(t *table.Table, candidates []Candidate) (int, error) {
	all := byLikelihood(candidates)
	usable := slices.DeleteFunc(slices.Clone(all), func(c Candidate) bool { return c.Unusable != "" })
	switch {
	case len(all) == 0:
		return 0, t.Errorf("holds no array of real numbers; save the matrix as one")
	case len(usable) == 0:
		return 0, t.Errorf("holds no array of real numbers, only %s; save the matrix as one", list(all))
	case len(usable) > 1 && usable[1].rank() == usable[0].rank():
		return 0, t.Errorf("holds %s; choose one with --dataset NAME, or as %s:NAME", list(all), t.Path)
	case usable[0].rank() < matrix && all[0].rank() == matrix:
		return 0, t.Errorf("holds %s, and only an array of real numbers can be used; save the matrix as one, "+
			"or choose another with --dataset NAME", list(all))
	}
	isChosen := func(c Candidate) bool { return c.Name == usable[0].Name && c.Unusable == "" }
	PassOver(t, slices.DeleteFunc(all, isChosen))
	return slices.IndexFunc(candidates, isChosen), nil
}

// PassOver tells the user of arrays that were not read.
func PassOver(t *table.Table, others []Candidate) {
	if len(others) == 1 {
		t.Noticef("%s was not read", list(others))
	} else if len(others) > 1 {
		t.Noticef("%s were not read", list(others))
	}
}

// Find returns the place of the candidate that --dataset names, or is Choose if that is "".
func Find(t *table.Table, wanted string, candidates []Candidate) (int, error) {
	if wanted == "" {
		return Choose(t, candidates)
	}
	if k := slices.IndexFunc(candidates, func(c Candidate) bool { return c.Name == wanted && c.Unusable == "" }); k >= 0 {
		return k, nil
	}
	return 0, Absent(t, wanted, candidates)
}

// Absent is the error for a --dataset that is none of the usable candidates.
func Absent(t *table.Table, wanted string, candidates []Candidate) error {
	if k := slices.IndexFunc(candidates, func(c Candidate) bool { return c.Name == wanted }); k >= 0 {
		return t.Errorf("%s is no array of real numbers; save the matrix as one, or choose another with --dataset",
			list(candidates[k:k+1]))
	}
	usable := slices.DeleteFunc(byLikelihood(candidates), func(c Candidate) bool { return c.Unusable != "" })
	if len(usable) == 0 {
		_, err := Choose(t, candidates)
		return err
	}
	return t.Errorf("has no matrix named %s; give --dataset one of %s", phrase.Quote(wanted), list(usable))
}

func byLikelihood(candidates []Candidate) []Candidate {
	return slices.SortedStableFunc(slices.Values(candidates), func(a, b Candidate) int { return b.rank() - a.rank() })
}

// The ranks of candidates, from the least likely to be the data.
const (
	scalar = iota // or empty
	aside
	vector
	matrix
)

// rank does not count sides of 1, since MATLAB gives everything two sides.
func (c Candidate) rank() int {
	sides := len(slices.DeleteFunc(slices.Clone(c.Shape), func(side int) bool { return side == 1 }))
	switch {
	case c.Shape != nil && sides == 0, slices.Contains(c.Shape, 0):
		return scalar
	case c.Aside:
		return aside
	case sides == 1:
		return vector
	}
	return matrix
}

func list(candidates []Candidate) string {
	items := make([]string, len(candidates))
	for k, c := range candidates {
		shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(c.Shape), "[]"), " ", " x ")
		if items[k] = phrase.Quote(c.Name); shape+c.Unusable != "" {
			items[k] += " (" + strings.Trim(shape+", "+c.Unusable, ", ") + ")"
		}
	}
	return phrase.List(items)
}
