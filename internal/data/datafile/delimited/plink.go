package delimited

import (
	"strings"

	"dprg-mpi/internal/data/datafile/table"
)

// leaveOutPLINK knows the tables that PLINK exports by their headers. Their first six columns are not genotypes,
// though most are numbers.
func (t *sheet) leaveOutPLINK() {
	const annotations = 6
	if len(t.Names) <= annotations {
		return
	}
	switch strings.TrimPrefix(strings.Join(t.Names[:annotations], " "), "#") {
	case "FID IID PAT MAT SEX PHENOTYPE":
		t.Format = "PLINK .raw"
	case "CHR SNP (C)M POS COUNTED ALT":
		t.Format = "PLINK .traw"
		t.Noticef("its rows are variants and its columns samples; --transpose swaps them")
	default:
		return
	}
	for col := range annotations {
		t.LeaveOut(col, table.Annotation)
	}
	t.LeaveOut(1, table.Labels)
	t.Matrix, t.Counts = true, false
}
