package shard

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/datatest"
)

type holding struct {
	*Ratings
	Report
}

func readEntries(t *testing.T, agents int, src Source) ([]holding, error) {
	all := make([]holding, agents)
	return all, run(t, agents, func(transport comm.Transport) (err error) {
		h := &all[transport.Rank()]
		h.Ratings, h.Report, err = Entries(transport, src)
		return err
	})
}

// listing prints the row ids, then each agent's columns as id(row=value ...).
func listing(all []holding) string {
	text := fmt.Sprint(all[len(all)-1].RowIDs)
	for _, h := range all {
		text += " |"
		for col, id := range h.ColIDs {
			var cells []string
			for k := h.Start[col]; k < h.Start[col+1]; k++ {
				cells = append(cells, fmt.Sprint(h.RowIDs[h.Index[k]], "=", h.Value[k]))
			}
			text += " " + id + "(" + strings.Join(cells, " ") + ")"
		}
	}
	return text
}

func TestLayouts(t *testing.T) {
	nan := math.NaN()
	for want, contents := range map[string][]string{
		"[1 2 100000] | 7(2=0 100000=4.5) 10(1=3) | 30(1=5)": {
			"100000\t7\t4.5\t881250949\n1\t30\t5\t881250950\n1\t10\t3\t881250951\n2\t7\t0\t881250952\n",
			"100000::7::4.5::9\n1::30::5::9\n1::10::3::9\n2::7::0::9\n",
			",userId,movieId,rating\n0,1e5,7,4.5\n1,1.0,30,5\n2,1,10,3\n3,2,7.0,0\n4,2,10,NA\n",
			datatest.NPY("<f8", "4, 3", false, []float64{1e5, 7, 4.5, 1, 30, 5, 1, 10, 3, 2, 7, 0}),
			"film,7,10,30\n1,,3,5\n2,0,NA,\n100000,4.5,NaN,\n",
		},
		"[0 1 2] | 0(0=1 2=2.5) 1() | 2(2=0)": {
			"1,,\n,,\n2.5,,0\n",
			datatest.NPY("<f8", "3, 3", false, []float64{1, nan, nan, nan, nan, nan, 2.5, nan, 0}),
		},
		"[007 7 a] | Up(007=1 a=3) | x y(7=2)": {
			"a,Up,3\n007,Up,1\n7,x y,2\n",
			"name;x y;Up\n007;;1\n7;2;\na;;3\n",
		},
		"[1 2 3] | 1(1=2 2=1) 2(1=1) | 3()": {"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 1 2\n2 1 1\n"},
	} {
		for _, content := range contents {
			for _, form := range []string{content, datatest.Gzip(content)} {
				if got := listing(must(readEntries(t, 2, Source{Path: datatest.File(t, form)}))(t)); got != want {
					t.Errorf("%q:\n got %s\nwant %s", content, got, want)
				}
			}
		}
	}
}

func TestRemediesForDoubtfulFiles(t *testing.T) {
	for _, c := range []struct {
		content, phrase string
		remedy          Source
		want            string
	}{
		{"1,2,3\n4,,6\n", "--layout", Source{Layout: "matrix"}, "[0 1] | 0(0=1 1=4) 1(0=2) 2(0=3 1=6)"},
		{"1,2,3\n4,5,\n", "--layout", Source{Layout: "triplets", Transpose: true}, "[2 5] | 1(2=3) 4()"},
		{"user,item,time,rating\na,b,99,5\n", "--columns", Source{Columns: []string{"user", "item", "rating"}}, "[a] | b(a=5)"},
	} {
		c.remedy.Path = datatest.File(t, c.content)
		_, err := readEntries(t, 2, Source{Path: c.remedy.Path})
		datatest.Refused(t, err, c.phrase)
		if got := listing(must(readEntries(t, 1, c.remedy))(t)); got != c.want {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestBrokenEntries(t *testing.T) {
	for content, phrase := range map[string]string{
		"a,b,1\nc,d,2\ne,f,inf\n":         "line 3",
		"a,b,1\nc,d,2\ne,f\n":             "line 3 has 2 fields",
		"user,item,rating\na,b,1\n,d,2\n": "line 3 has no id",
		"1,2\n3,4\n":                      "too few for triplets",
		"user,,a\nx,1,\ny,,2\n":           "no name of its own",
		"NA,NA\nNA,NA\n":                  "no observed entries",
		datatest.NPY("<i8", "1, 3", false, []int64{1<<53 + 1, 1, 1}): "too large to be exact",
	} {
		_, err := readEntries(t, 2, Source{Path: datatest.File(t, content)})
		datatest.Refused(t, err, phrase)
	}
}

func TestLastDuplicateWinsForAnyNumberOfAgents(t *testing.T) {
	const lines = 20000
	random, want := rand.New(rand.NewPCG(1, 2)), map[string]float64{}
	var file strings.Builder
	for k := range lines {
		place := fmt.Sprint("u", random.IntN(200), ",", 50000*random.IntN(100))
		want[place] = float64(k)
		fmt.Fprint(&file, place, ",", k, "\n")
	}
	path := datatest.File(t, file.String())
	for _, agents := range []int{1, 2, 5} {
		got := map[string]float64{}
		for _, h := range must(readEntries(t, agents, Source{Path: path, Shuffle: agents == 2}))(t) {
			if len(h.ColIDs) != 100/agents || h.Entries != len(want) || h.Duplicates != lines-len(want) {
				t.Errorf("%d agents: %d columns, %+v", agents, len(h.ColIDs), h.Report)
			}
			for col, id := range h.ColIDs {
				rows := h.Index[h.Start[col]:h.Start[col+1]]
				if !slices.IsSorted(rows) {
					t.Fatalf("column %s is not sorted", id)
				}
				for k, row := range rows {
					got[h.RowIDs[row]+","+id] = h.Value[h.Start[col]+k]
				}
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("%d agents hold other entries than the file", agents)
		}
	}
}

func TestLinesCostNoAllocation(t *testing.T) {
	allocations := func(lines int) float64 {
		path := datatest.File(t, strings.Repeat("ann,12345678,4.5\n\"bob\",2.0,1.234567890123456789e0\n", lines/2))
		return testing.AllocsPerRun(1, func() { must(readEntries(t, 1, Source{Path: path, Layout: "triplets"}))(t) })
	}
	if few, many := allocations(2000), allocations(42000); many > few+1000 {
		t.Errorf("40000 more lines took %v more allocations", many-few)
	}
}

func TestRatingFilesOfTheAgents(t *testing.T) {
	const banner = "%%MatrixMarket matrix coordinate real general\n2 3 1\n"
	for want, files := range map[string][]string{
		"[a b] | y(b=1) | | x(a=2 b=3)":         {"b,y,1\n", "", "a,x,2\nb,x,3\n"},
		"[0 1] | 0(0=1) 1(1=2) | 2(1=3) 3(0=4)": {"1,\n,2\n", "NA,4\n3,NA\n"},
		"[1 2] | 2() 3(1=5) | 1(2=6)":           {banner + "1 3 5\n", banner + "2 1 6\n"},
	} {
		if got := listing(must(readEntries(t, len(files), Source{Path: datatest.Files(t, files...)}))(t)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	_, err := readEntries(t, 2, Source{Path: datatest.Files(t, "a,x,1\n", "b,x,2\n")})
	datatest.Refused(t, err, `column "x"`, "data0", "data1", "--transpose")
}

func TestTestEntriesGoToTheOwners(t *testing.T) {
	train := Source{Path: datatest.Files(t, "b,y,1\n", "a,x,2\na,z,3\n")}
	for _, path := range []string{
		datatest.File(t, "a,z,1\nc,y,2\nb,w,3\na,z,4\n"),
		datatest.Files(t, "a,z,1\n", "c,y,2\nb,w,3\na,z,4\n"),
	} {
		got := make([][]Entry, 2)
		err := run(t, 2, func(transport comm.Transport) error {
			ratings, _, err := Entries(transport, train)
			if err != nil {
				return err
			}
			var report Report
			got[transport.Rank()], report, err = TestEntries(transport, Source{Path: path}, ratings)
			datatest.Says(t, fmt.Sprint(report.Summary, report.Notices), "3 rows x 3 columns, 4 entries", "2 entries have")
			return err
		})
		if want := "[[{-1 0 2}] [{0 1 1} {1 -1 3} {0 1 4}]]"; fmt.Sprint(got) != want {
			t.Errorf("got %v (%v), want %s", got, err, want)
		}
	}
}
