package text

import (
	"fmt"
	"slices"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
)

// counted returns what Count finds, and the last record as read from the marks.
func counted(t *testing.T, file stream.File, surveyed []table.Stretch) string {
	d, err := Begin(&table.Table{File: file, Surveyed: surveyed}, "")
	if err != nil {
		t.Fatal(err)
	}
	d.Delimiter = ","
	if err := d.Count(Mark{}, nil); err != nil {
		t.Fatal(err)
	}
	found := fmt.Sprint(d.Records, d.Notices)
	for record := d.Records - 1; record > 0; record -= d.Records / 7 {
		err := d.EachRecord(table.Range{First: record, Count: 1}, nil, func(s *Scanner) error {
			found += fmt.Sprint(s.Start, string(s.Raw))
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return found
}

func TestSurveyChangesNothingButTheWork(t *testing.T) {
	const rows = 60000
	for _, odd := range []string{"", "# note\n", "\n", ",,\n", "1,\"two\n3,lines\",4\n", "5,6\r7,8\n", "\xe9,1\n"} {
		var content []byte
		for k := range rows {
			content = fmt.Appendf(content, "%s%d,%030d\r\n", []string{"", "-", "id"}[3*k/rows], k, k)
			if k == rows/5 || k == rows/2 {
				content = append(content, odd...)
			}
		}
		file, err := stream.Probe(datatest.File(t, string(content)+"Total,1\n"))
		if err != nil {
			t.Fatal(err)
		}
		surveyed, covered := slices.Concat(Survey(file, 0, 3), Survey(file, 1, 3), Survey(file, 2, 3)), 0
		for _, s := range surveyed {
			covered += s.Lines
		}
		if covered < rows/2 {
			t.Errorf("with %q: only %d lines were surveyed", odd, covered)
		}
		if got, want := counted(t, file, surveyed), counted(t, file, nil); got != want {
			t.Errorf("with %q:\n got %s\nwant %s", odd, got, want)
		}
	}
}
