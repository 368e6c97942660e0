package delimited

import (
	"bytes"
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
)

// GCT is the table of gene expression of GenePattern and GSEA, in version 1.2 or 1.3.
type GCT struct{}

var gctOpening = regexp.MustCompile(`^(\x{feff})?#1\.[23][ \t]*[\r\n]+` +
	`\d+[ \t]+\d+([ \t]+\d+[ \t]+\d+)?[ \t]*[\r\n]+"?[\pL#]`)

// Recognizes implements table.Format.
func (GCT) Recognizes(_ stream.File, head []byte) bool {
	// Without its zero bytes and its mark, UTF-16 is ASCII.
	head = bytes.ReplaceAll(head, []byte{0}, nil)
	return gctOpening.Match(bytes.TrimPrefix(bytes.TrimPrefix(head, []byte("\xff\xfe")), []byte("\xfe\xff")))
}

// Inspect implements table.Format.
func (GCT) Inspect(t *table.Table, options table.Options) error {
	return inspect(t, options, (*sheet).readGCT)
}

func (t *sheet) readGCT() error {
	// The sizes are the rows, the samples, the columns of annotation after the id, and the rows of annotation.
	sizes := [4]int{2: 1}
	line, from := t.FirstLine()
	for k, word := range strings.Fields(line) {
		sizes[min(k, 3)], _ = strconv.Atoi(word) // Recognizes saw digits
	}
	t.Format, t.Delimiter, t.Comments = "GCT", cmp.Or(t.asked.Delimiter, "\t"), text.AllAreRows
	names, from, err := t.namesAt(from)
	if skip := sizes[3]; err == nil && skip > 0 {
		err = t.EachLine(from, func(line []byte, after text.Mark) bool {
			if from = after; len(line) > 0 {
				skip--
			}
			return skip > 0
		})
	}
	if err != nil {
		return err
	}
	if err := t.readFramed(from, names); err != nil {
		return err
	}
	if samples := t.Cols - 1 - sizes[2]; t.Rows != sizes[0] || samples != sizes[1] {
		return t.Errorf("is a GCT file whose second line promises %d rows and %d samples, but it has %d and %d; "+
			"correct that line, or download the file again", sizes[0], sizes[1], t.Rows, samples)
	}
	t.describeGenes(1 + sizes[2])
	return nil
}
