package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/phrase"
)

// ARFF is the format of Weka and OpenML.
type ARFF struct{}

var (
	arffOpening   = regexp.MustCompile(`(?i)^\s*@relation\b`)
	arffAttribute = regexp.MustCompile(`(?i)^\s*@attribute\s+(?:'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"|([^\s{]+))\s*(.*)`)
	arffData      = regexp.MustCompile(`(?i)^\s*@data\b`)
)

// Recognizes implements table.Format.
func (ARFF) Recognizes(file stream.File, _ []byte) bool {
	return arffOpening.MatchString(text.FirstLine(file))
}

// Inspect implements table.Format.
func (ARFF) Inspect(t *table.Table, options table.Options) error {
	return inspect(t, options, (*sheet).readARFF)
}

func (t *sheet) readARFF() error {
	var from text.Mark
	var names [][]byte
	var types []string
	firstRow := ""
	err := t.EachLine(from, func(line []byte, after text.Mark) bool {
		if from.Line > 0 {
			if line = bytes.TrimSpace(line); !bytes.HasPrefix(line, []byte("%")) {
				firstRow = string(line)
			}
		} else if parts := arffAttribute.FindSubmatch(line); parts != nil {
			names, types = append(names, slices.Concat(parts[1:4]...)), append(types, strings.ToLower(string(parts[4])))
		} else if arffData.Match(line) {
			from = after
		}
		return firstRow == ""
	})
	switch {
	case err != nil:
		return err
	case from.Line == 0:
		return t.Errorf("is an ARFF file without a line @data; copy or download it again")
	case strings.HasPrefix(firstRow, "{"):
		return t.Errorf("is a sparse ARFF file; convert it to LIBSVM text with: " +
			`sed -n 's/^ *{\(.*\)}.*/0,\1/p' IN | sed -E 's/, *([0-9]+) +/ \1:/g; s/, *$//' > OUT`)
	}
	t.Format, t.Escapes, t.Comments = "ARFF", true, text.NoneAreRows
	if t.Delimiter = t.asked.Delimiter; t.Delimiter == "" {
		if t.Delimiter = " "; strings.Contains(firstRow, ",") {
			t.Delimiter = ","
		}
	}
	if err := t.readFramed(from, names); err != nil {
		return err
	}
	t.applyTypes(types)
	return nil
}

// applyTypes leaves out strings, dates, and classes that are not all numbers.
func (t *sheet) applyTypes(types []string) {
	var classes []string
	for col, kind := range types {
		values, nominal := strings.CutPrefix(kind, "{")
		values, _, _ = strings.Cut(values, "}")
		isWord := func(value string) bool { return !field.Classify([]byte(strings.Trim(value, " \t'\""))).IsNumber() }
		switch {
		case strings.HasPrefix(kind, "string"), strings.HasPrefix(kind, "date"), nominal &&
			slices.ContainsFunc(strings.Split(values, ","), isWord):
			t.LeaveOut(col, table.Labels)
		case nominal:
			classes = append(classes, t.Column(col))
		}
	}
	if classes != nil {
		t.Noticef("column %s: classes that are numbers were kept as data; --drop-columns leaves them out",
			phrase.List(classes))
	}
}
