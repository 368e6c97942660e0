package shard

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/datafile/datatest"
)

// folder writes files by name, and returns their folder.
func folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func said(r Report) string { return r.Summary + "\n" + strings.Join(r.Notices, "\n") }

// ways are the ways to divide a table.
func ways() []Source {
	always := func(Shape) bool { return true }
	return []Source{
		{}, {Shuffle: true}, {Transpose: true}, {Transpose: true, Shuffle: true},
		{ByFeatures: always}, {ByFeatures: always, Transpose: true}, {Columns: []string{"5", "2-3"}},
		{Normalize: 10, Columns: []string{"4", "1"}}, {Normalize: 10, ByFeatures: always},
	}
}

func TestAFolderIsDividedAsOneFile(t *testing.T) {
	const cols = 6
	var whole []float64
	parts := map[string]map[string]string{}
	for k, rows := range map[int]int{2: 7, 10: 1, 11: 12} {
		_, contents := inEveryFormat(rows, cols)
		for format, content := range contents {
			for kind, stored := range map[string]string{format: content, "gzipped " + format: datatest.Gzip(content)} {
				if parts[kind] == nil {
					parts[kind] = map[string]string{"_SUCCESS": "", ".part-2.crc": "crc\x00"}
				}
				parts[kind][fmt.Sprint("part-", k)] = stored
			}
		}
	}
	for _, rows := range []int{7, 1, 12} {
		values, _ := inEveryFormat(rows, cols)
		whole = append(whole, values...)
	}
	one := datatest.File(t, datatest.NPY("<f8", "20, 6", false, whole))
	wants := make([]string, len(ways()))
	for format, files := range parts {
		dir := folder(t, files)
		for k, src := range ways() {
			agents := []int{1, 2, 5}[k%3]
			if src.Path = one; wants[k] == "" {
				wants[k] = valuesOf(must(readRows(t, agents, src))(t))
			}
			want := wants[k]
			src.Path = []string{dir, dir + "/part-*"}[k%2]
			shares := must(readRows(t, agents, src))(t)
			if got := valuesOf(shares); got != want {
				t.Errorf("%s, way %d:\n got %s\nwant %s", format, k, got, want)
			}
			datatest.Says(t, shares[0].Report.Summary, "3 files of")
		}
	}
}

func TestFilesAreMatched(t *testing.T) {
	for _, c := range []struct {
		files        map[string]string
		src          Source
		want, notice string
	}{
		{map[string]string{"1": "id,a,b\np,1,2\n", "2": "b,id,a\n4,q,3\n6,r,5\n", "3": "id,a,b\n", "README.md": "words"},
			Source{}, "[a b]id [0 1] [p q] [1 2 3 4] [2] [r] [5 6]", "passed over"},
		{map[string]string{"y=1/p": "a,tag\n1,7\n", "y=2/p": "a,tag\n2,x\n", "old/p": "a,tag\n9,9\n"},
			Source{}, "[a]tag [0] [7] [1] [1] [x] [2]", "the folder"},
		{map[string]string{"1": "a,b\n1,2\n", "2": "a,c,b\n3,0,4\n"},
			Source{DropColumns: []string{"c"}}, "[a b] [0] [] [1 2] [1] [] [3 4]", "2 files"},
		{map[string]string{"chr10": "id,d\np,4\nq,8\n", "chr2": "id,c\nq,7\np,3\n", "chr1": "id,a,b\np,1,2\nq,5,6\n"},
			Source{}, "[a b c d]id [0] [p] [1 2 3 4] [1] [q] [5 6 7 8]", "side by side"},
		{map[string]string{"1": "gene,s1\np,1\nq,2\n", "2": "gene,s2\nq,4\np,3\n"},
			Source{Transpose: true}, "[p q] [0] [s1] [1 2] [1] [s2] [3 4]", "side by side"},
		{map[string]string{"1": "1 1:5 3:6\n", "2": "0 0:7 1:8\n"}, Source{}, "[] [0] [] [0 5 0 6] [1] [] [7 8 0 0]", "LIBSVM"},
	} {
		c.src.Path, c.src.Label = folder(t, c.files), true
		shares := must(readRows(t, 2, c.src))(t)
		if got := labelled(shares); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
		datatest.Says(t, said(shares[1].Report), c.notice)
	}
	const sparse = "%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 3\n"
	for phrase, files := range map[string]map[string]string{
		`2: has no column named "b"`: {"1": "a,b\n1,2\n", "2": "a,c\n1,2\n"},
		"2 has 3 columns":            {"1": "1,2\n", "2": "1,2,3\n"},
		`2: line 3 has "x"`:          {"1": "a,b\n1,2\n", "2": "a,b\n1,2\n1,x\n3,4\n"},
		`2: has no row "q"`:          {"1": "id,a\np,1\nq,2\n", "2": "id,b\np,1\nr,2\n"},
		"3 has 1 rows":               {"1": "a\n1\n2\n", "2": "b\n1\n2\n", "3": "c\n1\n"},
		"not both":                   {"1": "a\n1\n", "2": "b\n1\n", "3": "b\n2\n"},
		"sparse and dense":           {"1": "1,2\n", "2": sparse},
		"has no data file":           {"_SUCCESS": ""},
	} {
		_, err := readRows(t, 3, Source{Path: folder(t, files)})
		datatest.Refused(t, err, phrase)
	}
	_, err := readRows(t, 2, Source{Path: t.TempDir() + "/*.csv"})
	datatest.Refused(t, err, "no file matches")
}

func TestOneOddFirstRowAmongFilesWithoutHeadersIsData(t *testing.T) {
	rows := strings.Repeat("1.5,9.5,3.5,0.5,5.5\n", 3)
	dir := folder(t, map[string]string{"1": rows, "2": "0,2,4,8,24\n" + rows, "3": rows})
	if r := must(readRows(t, 2, Source{Path: dir}))(t)[0].Report; r.Rows != 10 || r.Names != nil {
		t.Error(said(r))
	}
}

var fourParts = map[string]string{
	"part-0.csv": "a,b\n1,2\n", "part-1.csv": "a,b\n3,4\n", "part-2.csv": "a,b\n5,6\n", "part-10.csv": "a,b\n7,8\n",
}

func TestFilesThatAShellListed(t *testing.T) {
	dir := folder(t, fourParts)
	src := Source{}
	for _, name := range slices.Sorted(maps.Keys(fourParts))[1:] {
		src.Files = append(src.Files, filepath.Join(dir, name))
	}
	src.Path = datafile.Name(src.Files)
	if got := valuesOf(must(readRows(t, 1, src))(t)); got != "[3 4 5 6 7 8]" {
		t.Errorf("got %s", got)
	}
}

func TestFilesWithoutAnAgentAreNamed(t *testing.T) {
	shares := must(readRows(t, 2, Source{Path: folder(t, fourParts) + "/part-{agent}.csv"}))(t)
	datatest.Says(t, said(shares[1].Report), "warning: left out 2 files", "part-2.csv", "part-10.csv")
}

func TestEntriesOfAFolder(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"[a b] | x(a=3 b=2) | y(a=4)":         {"1": "user,item,rating\na,x,1\nb,x,2\n", "2": "rating,item,user\n3,x,a\n4,y,a\n"},
		"[0 1 2] | 0(0=1 2=3) | 1(1=2 2=4.5)": {"1": "1,NA\nNA,2\n", "2": "3,4.5\n"},
		"[p q] | a(p=1.5) | b(p=4 q=2.5)":     {"1": "id,a\np,1.5\nq,NA\n", "2": "id,b\nq,2.5\np,4\n"},
	} {
		if got := listing(must(readEntries(t, 2, Source{Path: folder(t, files)}))(t)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// opens counts how often the files of a folder are opened during a call.
func opens(t *testing.T, dir string, call func()) (count int) {
	watcher := must(syscall.InotifyInit1(syscall.IN_NONBLOCK))(t)
	defer syscall.Close(watcher) //nolint:errcheck // nothing was written
	// Equal events in a row would be merged, so the closings keep them apart.
	must(syscall.InotifyAddWatch(watcher, dir, syscall.IN_OPEN|syscall.IN_CLOSE_NOWRITE))(t)
	call()
	events := make([]byte, 1<<20)
	// An event with a short name takes 32 bytes.
	return must(syscall.Read(watcher, events))(t) / 32 / 2
}

func TestOpensDoNotGrowWithTheAgents(t *testing.T) {
	const n = 40
	stacked, beside := map[string]string{}, map[string]string{}
	for k := range n {
		stacked[fmt.Sprint(k)] = datatest.NPY("<f8", fmt.Sprint("1, ", n), true, make([]float64, n))
		beside[fmt.Sprint(k)] = fmt.Sprint("v", k, "\n", strings.Repeat("0.5\n", n))
	}
	for _, files := range []map[string]string{stacked, beside} {
		dir := folder(t, files)
		for _, transpose := range []bool{false, true} {
			read := func(agents int) int {
				return opens(t, dir, func() { must(readRows(t, agents, Source{Path: dir, Transpose: transpose}))(t) })
			}
			if one, many := read(1), read(n); one < n || many > one+3*n {
				t.Errorf("%d files were opened %d times by one agent, and %d times by %d", n, one, many, n)
			}
		}
	}
}
