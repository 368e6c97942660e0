package table

import (
	"slices"

	"dprg-mpi/internal/message/phrase"
)

// Alleles says what the columns of genotypes count. Two sets with the same variants often differ in that, since
// PLINK 1 counts whichever allele is rarer in each.
type Alleles struct {
	Counted, Other []string // of each column, or nil
	Swapped        []bool   // whether the reader counts the allele that the file does not; nil for none
}

// CountAlleles makes the table count the alleles that holder does. columns has the table's own for each of them, or
// -1, and is nil for the same order.
func (t *Table) CountAlleles(columns []int, wanted []string, holder string) error {
	a := &t.Alleles
	if a.Counted == nil {
		return nil
	}
	counted, other, swapped, count := slices.Clone(a.Counted), a.Other, make([]bool, t.Cols), 0
	copy(swapped, a.Swapped)
	// PLINK cannot name an allele that nobody in the set has.
	unknown := func(allele string) bool { return allele == "0" || allele == "." }
	for k, allele := range wanted {
		col := k
		if columns != nil {
			col = columns[k]
		}
		switch {
		case col < 0 || counted[col] == allele || unknown(allele):
		case other[col] == allele:
			counted[col], swapped[col], count = allele, true, count+1
		case !unknown(counted[col]):
			return t.Errorf("variant %s has the alleles %s and %s, and %s counts %s; the sets differ in strand or "+
				"build, so flip or exclude such variants with plink", t.Column(col), phrase.Quote(counted[col]),
				phrase.Quote(other[col]), holder, phrase.Quote(allele))
		}
	}
	if count > 0 {
		a.Counted, a.Swapped = counted, swapped
		t.Noticef("allele 2 was counted for %s, to match %s", phrase.Count(count, "variant", "variants"), holder)
	}
	return nil
}
