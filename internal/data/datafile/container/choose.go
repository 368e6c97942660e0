// Package container holds what the formats of several named arrays share: choosing one, and sparse matrices made of three.
package container

import (
	"fmt"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// Candidate is something in a file that could be the data.
type Candidate struct {
	Name  string
	Shape []int // nil where it is not known
}

// Choose returns the place of the only matrix, or failing that of the only vector.
func Choose(t *table.Table, candidates []Candidate) (int, error) {
	if len(candidates) == 0 {
		return 0, t.Errorf("holds no array of real numbers; save the matrix as one")
	}
	best := byLikelihood(candidates)
	if len(best) > 1 && best[1].axes() == best[0].axes() {
		return 0, t.Errorf("holds %s; choose one with --dataset NAME, or as %s:NAME", list(best), t.Path)
	}
	if len(best) > 1 {
		t.Noticef("%s was not read", list(best[1:]))
	}
	return slices.IndexFunc(candidates, func(c Candidate) bool { return c.Name == best[0].Name }), nil
}

// Absent is the error for a --dataset that is none of the candidates.
func Absent(t *table.Table, wanted string, candidates []Candidate) error {
	if len(candidates) == 0 {
		_, err := Choose(t, nil)
		return err
	}
	return t.Errorf("has no matrix named %s; give --dataset one of %s",
		phrase.Quote(wanted), list(byLikelihood(candidates)))
}

func byLikelihood(candidates []Candidate) []Candidate {
	return slices.SortedStableFunc(slices.Values(candidates), func(a, b Candidate) int { return b.axes() - a.axes() })
}

// axes is 2 for a matrix, 1 for a vector and 0 for one number or none. MATLAB gives them all two sides.
func (c Candidate) axes() int {
	if c.Shape == nil {
		return 2
	}
	if slices.Contains(c.Shape, 0) {
		return 0
	}
	return min(2, len(slices.DeleteFunc(slices.Clone(c.Shape), func(side int) bool { return side == 1 })))
}

func list(candidates []Candidate) string {
	items := make([]string, len(candidates))
	for k, c := range candidates {
		if items[k] = phrase.Quote(c.Name); len(c.Shape) > 0 {
			items[k] += " (" + strings.ReplaceAll(strings.Trim(fmt.Sprint(c.Shape), "[]"), " ", " x ") + ")"
		}
	}
	return phrase.List(items)
}
