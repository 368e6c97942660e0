package shard

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/datatest"
)

// share is a Sink that keeps its rows as floats.
type share struct {
	Shape
	Report Report
	values []float64
}

func (s *share) AddFloats(block []float64) {
	s.values = append(s.values, block...)
	clear(block)
}

func (s *share) AddBytes(block []uint8) {
	for _, b := range block {
		s.values = append(s.values, float64(b)*s.Scale)
	}
	clear(block)
}

func (s *share) SetSparse(start []int, index []int32, value []float64) {
	compressed{start: start, index: index, value: value}.expand(s.Cols, 7, s.AddFloats)
}

// orderly fails a test if another agent's failure finds this one anywhere but
// in Sync, which under MPI would take an abort to end.
type orderly struct {
	comm.Transport
	waiting string
}

func (o *orderly) Send(to int, data []byte) {
	o.waiting = "Send"
	o.Transport.Send(to, data)
	o.waiting = ""
}

func (o *orderly) Receive(from int, buffer []byte) []byte {
	o.waiting = "Receive"
	buffer = o.Transport.Receive(from, buffer)
	o.waiting = ""
	return buffer
}

func run(t *testing.T, agents int, body func(comm.Transport) error) error {
	return comm.RunLocal(agents, func(transport comm.Transport) error {
		o := &orderly{Transport: transport}
		defer func() {
			if o.waiting != "" {
				t.Errorf("agent %d was left in %s", o.Rank(), o.waiting)
			}
		}()
		return body(o)
	})
}

func readRows(t *testing.T, agents int, src Source) ([]share, error) {
	shares := make([]share, agents)
	return shares, run(t, agents, func(transport comm.Transport) (err error) {
		s := &shares[transport.Rank()]
		s.Report, err = Rows(transport, src, func(shape Shape) (Sink, error) {
			s.Shape = shape
			return s, nil
		})
		return err
	})
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func valuesOf(shares []share) (text string) {
	for _, s := range shares {
		text += fmt.Sprint(s.values)
	}
	return text
}

// inEveryFormat writes one matrix of bytes in many ways.
func inEveryFormat(rows, cols int) ([]float64, map[string]string) {
	values, pixels, byColumn := make([]float64, rows*cols), make([]byte, rows*cols), make([]float32, rows*cols)
	var text, sparse, dense strings.Builder
	for k := range values {
		pixels[k] = byte(k * k / 7 % 251)
		values[k], byColumn[k%cols*rows+k/cols] = float64(pixels[k]), float32(pixels[k])
		fmt.Fprint(&text, pixels[k], map[bool]string{false: ",", true: "\r\n# note\r\n"}[(k+1)%cols == 0])
		fmt.Fprintln(&sparse, k/cols+1, k%cols+1, pixels[k])
	}
	for _, value := range byColumn {
		fmt.Fprintln(&dense, value)
	}
	shape := fmt.Sprint(rows, ", ", cols)
	return values, map[string]string{
		"floats":  datatest.NPY("<f8", shape, false, values),
		"bytes":   datatest.NPY("|u1", shape, false, pixels),
		"Fortran": datatest.NPY(">f4", shape, true, byColumn),
		"text":    text.String(),
		"sparse":  fmt.Sprintln("%%MatrixMarket matrix coordinate real general\n", rows, cols, rows*cols) + sparse.String(),
		"array":   fmt.Sprintln("%%MatrixMarket matrix array real general\n", rows, cols) + dense.String(),
	}
}

// The larger matrix spans several blocks and marks; the smaller leaves an agent without rows.
func TestSharesDoNotDependOnFormat(t *testing.T) {
	const agents, cols = 3, 20
	for rows, counts := range map[int][]int{2: {1, 1, 0}, 14000: {4667, 4667, 4666}} {
		values, contents := inEveryFormat(rows, cols)
		var shuffled []share
		for name, content := range contents {
			for _, path := range []string{datatest.File(t, content), datatest.File(t, datatest.Gzip(content))} {
				rest := values
				for rank, s := range must(readRows(t, agents, Source{Path: path}))(t) {
					if s.Rows != counts[rank] || s.TotalRows != rows || !slices.Equal(s.values, rest[:s.Rows*cols]) {
						t.Fatalf("%s: agent %d has the wrong rows", s.Report.Summary, rank)
					}
					if want := map[string]Kind{"bytes": Bytes, "sparse": Sparse}[name]; s.Kind != want {
						t.Errorf("%s: kind %d, want %d", s.Report.Summary, s.Kind, want)
					}
					rest = rest[s.Rows*cols:]
				}
				shares := must(readRows(t, agents, Source{Path: path, Shuffle: true, Seed: 1}))(t)
				if shuffled == nil {
					shuffled = shares
				}
				for rank, s := range shares {
					if len(s.values) != counts[rank]*cols || !slices.Equal(s.values, shuffled[rank].values) {
						t.Fatalf("%s: agent %d has other shuffled rows", s.Report.Summary, rank)
					}
				}
			}
		}
	}
}

func TestShuffleDealsEveryRowOnce(t *testing.T) {
	values := make([]float64, 100)
	for k := range values {
		values[k] = float64(k)
	}
	path := datatest.File(t, datatest.NPY("<f8", "100,", false, values))
	one := must(readRows(t, 2, Source{Path: path, Shuffle: true, Seed: 1}))(t)
	two := must(readRows(t, 2, Source{Path: path, Shuffle: true, Seed: 2}))(t)
	if all := slices.Concat(one[0].values, one[1].values); slices.IsSorted(all) || !slices.Equal(slices.Sorted(slices.Values(all)), values) {
		t.Errorf("dealt %v", all)
	}
	if one[0].Report.Checksum == two[0].Report.Checksum {
		t.Error("another seed gave the same checksum")
	}
}

func TestColumns(t *testing.T) {
	path := datatest.File(t, ",a,b,kind,c\n0,1,2,x,3\n1,4,5,y,6\n")
	for want, src := range map[string]Source{
		"[a b c][1 2 3][4 5 6]": {},
		"[c a][3 1][6 4]":       {Columns: []string{"C", "2"}},
		"[a b][1 2][4 5]":       {Columns: []string{"2-4"}, DropColumns: []string{"kind"}},
		"[c][3][6]":             {DropColumns: []string{"2-3"}},
		"[b a][2 1][5 4]":       {Want: []string{"b", "a"}},
	} {
		src.Path = path
		shares := must(readRows(t, 2, src))(t)
		if got := fmt.Sprint(shares[1].Report.Names) + valuesOf(shares); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	for phrase, src := range map[string]Source{
		`no column named "d"`: {Want: []string{"d"}},
		"--columns 4-9":       {Columns: []string{"4-9"}},
		`line 2 has "x"`:      {Columns: []string{"kind"}},
		"no column of":        {DropColumns: []string{"1-"}},
	} {
		src.Path = path
		_, err := readRows(t, 2, src)
		datatest.Refused(t, err, phrase)
	}
	_, contents := inEveryFormat(2, 3)
	for name, content := range contents {
		shares := must(readRows(t, 2, Source{Path: datatest.File(t, content), Columns: []string{"3", "1"}}))(t)
		if got := valuesOf(shares); got != "[0 0][3 1]" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestFilesOfTheAgents(t *testing.T) {
	const sparse = "%%MatrixMarket matrix coordinate real general\n1 2 2\n1 2 3\n1 2 4\n"
	for _, c := range []struct {
		files        []string
		want, notice string
	}{
		{[]string{"a,b\n1,2\n3,4\n", "", ",b,a\n0,6,5\n", "a,b\n"}, "[1 2 3 4][][5 6][]", "matched by name"},
		{[]string{"a,tag\n1,7\n", "a,tag\n2,x\n"}, "[1][2]", `("tag") as text`},
		{[]string{datatest.IDX([]byte{255, 0}, 1, 2), sparse, "5 6\n"}, "[1 0][0 7][5 6]", "1 duplicate"},
		{[]string{"0,2,4,8,24\n" + strings.Repeat("1.5,9.5,3.5,0.5,5.5\n", 3), "0,2,4,8,24\n1,2,3,4,5\n"},
			"[" + strings.Repeat("1.5 9.5 3.5 0.5 5.5 ", 2) + "1.5 9.5 3.5 0.5 5.5][1 2 3 4 5]", "column names"},
		{[]string{"", sparse}, "[][0 7]", "data0: no data"},
	} {
		shares := must(readRows(t, len(c.files), Source{Path: datatest.Files(t, c.files...)}))(t)
		if got := valuesOf(shares); got != c.want {
			t.Errorf("%q: got %s, want %s", c.files, got, c.want)
		}
		datatest.Says(t, strings.Join(shares[1].Report.Notices, "\n"), c.notice)
	}
	for phrase, files := range map[string][]string{
		"data1: cannot be read":          {"1,2\n"},
		`data1: has no column named "b"`: {"a,b\n1,2\n", "a,c\n1,2\n"},
		`has the column "c"`:             {"a,b\n1,2\n", "a,b,c\n1,2,3\n"},
		"data1 has 3 columns":            {"1,2\n", "1,2,3\n"},
		"data1: line 1 has \"\"":         {"1,2,3\n", "1,,3\n"},
		"holds no data":                  {"", "\n"},
	} {
		_, err := readRows(t, 2, Source{Path: datatest.Files(t, files...)})
		datatest.Refused(t, err, phrase)
	}
}

func TestLateFailuresEndInOrder(t *testing.T) {
	packed := datatest.Gzip(datatest.IDX(make([]byte, 5000*784), 5000, 28, 28))
	text := strings.Repeat("1,2\r\n", 50000) + "3,x\r\n"
	for content, phrase := range map[string]string{
		packed[:len(packed)-1]: "truncated",
		packed[:len(packed)-8] + "0000" + packed[len(packed)-4:]: "checksum",
		text:                "line 50001",
		datatest.Gzip(text): "line 50001",
		"%%MatrixMarket matrix coordinate real general\n3 3 3\n1 1 1\n2 2 1\n3 4 1\n": "line 5",
	} {
		for _, shuffle := range []bool{false, true} {
			_, err := readRows(t, 3, Source{Path: datatest.File(t, content), Shuffle: shuffle})
			datatest.Refused(t, err, phrase)
		}
	}
}

type brokenSink struct{ Sink }

func (brokenSink) AddBytes([]uint8) { panic("broken sink") }

func TestPanicOfTheSinkIsCarriedBack(t *testing.T) {
	path := datatest.File(t, datatest.Gzip(datatest.IDX(make([]byte, 30<<20), 30<<10, 1<<10)))
	err := run(t, 1, func(transport comm.Transport) error {
		_, err := Rows(transport, Source{Path: path}, func(Shape) (Sink, error) { return brokenSink{}, nil })
		return err
	})
	datatest.Says(t, fmt.Sprint(err), "broken sink")
}

func TestFilesWithoutADeclaredWidth(t *testing.T) {
	for want, src := range map[string]Source{
		"[0 5 0 6][7 8 0 0]": {Path: datatest.Files(t, "1 1:5 3:6\n", "0 0:7 1:8\n")},
		"[0 5 6 0][]":        {Path: datatest.File(t, "1 1:5 2:6\n"), Trained: Trained{Cols: 4, FromZero: true}},
		"[5 6][]":            {Path: datatest.File(t, "1 1:5 2:6 9:1\n"), Trained: Trained{Cols: 2}},
	} {
		if got := valuesOf(must(readRows(t, 2, src))(t)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
