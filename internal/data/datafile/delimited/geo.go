package delimited

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
)

// GEO is a series matrix or a DataSet (GDS) in SOFT form, from NCBI's Gene Expression Omnibus.
type GEO struct{}

var (
	geoOpening = regexp.MustCompile(`^"?(![Ss]eries_|!Sample_|![Dd]ataset_|\^(DATABASE|DATASET|SERIES|PLATFORM|SAMPLE) *=)`)
	geoSample  = regexp.MustCompile(`^GSM\d+$`)
	geoTable   = regexp.MustCompile(`(?i)^"?!(\w+)_table_begin`)
)

// Recognizes implements table.Format.
func (GEO) Recognizes(file stream.File, _ []byte) bool {
	return geoOpening.MatchString(text.FirstLine(file))
}

// Inspect implements table.Format.
func (GEO) Inspect(t *table.Table, options table.Options) error {
	return inspect(t, options, (*sheet).readGEO)
}

func (t *sheet) readGEO() error {
	var from text.Mark
	kind := ""
	err := t.EachLine(from, func(line []byte, after text.Mark) bool {
		if found := geoTable.FindSubmatch(line); found != nil {
			kind, from = strings.ToLower(string(found[1])), after
		}
		return kind == ""
	})
	if err != nil {
		return err
	}
	if kind != "series_matrix" && kind != "dataset" {
		return t.Errorf("is a GEO file without a table of all samples; " +
			"download the series matrix, GSE..._series_matrix.txt.gz")
	}
	t.Format, t.Delimiter, t.End = "GEO "+strings.ReplaceAll(kind, "_", " "), cmp.Or(t.asked.Delimiter, "\t"), "!"
	names, from, err := t.namesAt(from)
	if err != nil {
		return err
	}
	if err := t.readFramed(from, names); err != nil {
		return err
	}
	// A full DataSet has the platform's annotations after the samples, and some of them are numbers.
	accessions := slices.ContainsFunc(t.Names, geoSample.MatchString)
	for col := 1; col < t.Cols && accessions && kind == "dataset"; col++ {
		if !geoSample.MatchString(t.Names[col]) {
			t.LeaveOut(col, table.Annotation)
		}
	}
	t.describeGenes(1)
	return nil
}

// namesAt returns the fields of a header, and the place after it.
func (t *sheet) namesAt(from text.Mark) ([][]byte, text.Mark, error) {
	header, err := t.Sample(from, 1)
	if len(header) == 0 {
		return nil, from, err
	}
	names := header[0].Fields
	for len(names[len(names)-1]) == 0 {
		names = names[:len(names)-1]
	}
	return names, header[0].End, err
}

// describeGenes leaves out the columns that come before the samples.
func (t *sheet) describeGenes(annotations int) {
	for col := range min(annotations, t.Cols) {
		t.LeaveOut(col, table.Labels)
	}
	t.Matrix = true
	t.Noticef("its rows are genes or probes and its columns samples; --transpose swaps them")
}
