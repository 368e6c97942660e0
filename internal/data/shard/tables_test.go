package shard

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/datatest"
)

// lines joins a header and so many rows.
func lines(header string, rows int, row func(k int) string) string {
	all := []string{header}
	for k := range rows {
		all = append(all, row(k))
	}
	return strings.Join(all, "\n") + "\n"
}

func TestRowsOfATableAreNeverMerged(t *testing.T) {
	species, sex := []string{"Gentoo", "Chinstrap", "Adelie"}, []string{"F", "M", "NA"}
	measures := func(k int) string { return fmt.Sprintf("%d.5,%d,%d.25", k, 2*k, 3*k) }
	for _, c := range []struct {
		name, header, lastID string
		row                  func(k int) string
	}{
		{"a category", "species,a,b,c", "29", func(k int) string { return species[k%3] + "," + measures(k) }},
		{"two categories", "species,sex,a,b,c", "29", func(k int) string {
			return species[k%3] + "," + sex[k%2] + "," + measures(k)
		}},
		{"a category last", "a,b,c,sex", "29", func(k int) string { return measures(k) + "," + sex[k%3] }},
		{"a category, an id", "species,tag,a,b,c", "t9", func(k int) string {
			return fmt.Sprint(species[k%3], ",t", k, ",", measures(k))
		}},
		{"an id, a category", "tag,species,a,b,c", "t9", func(k int) string {
			return fmt.Sprint("t", k, ",", species[k%3], ",", measures(k))
		}},
		{"two ids", "probe,symbol,a,b,c", "t9", func(k int) string {
			return fmt.Sprint("t", k, ",s", k, ",", measures(k))
		}},
		{"a null among labels", "a,b,c,note", "29", func(k int) string {
			return measures(k) + "," + strings.Repeat("x", k)
		}},
		{"a column named like a value", "species,sex,score,b,c", "29", func(k int) string {
			return species[k%3] + "," + sex[k%2] + "," + measures(k)
		}},
		{"repeated visits", "patient_id,a,b,c", "29", func(k int) string {
			return fmt.Sprint(k/3, ",", measures(k))
		}},
		{"a repeated gene", "gene,a,b,c", "z-1", func(k int) string {
			return fmt.Sprint([]any{fmt.Sprint("g", k), "z"}[k/28], ",", measures(k))
		}},
		{"a repeated column", "a,b,a", "29", measures},
	} {
		h := must(readEntries(t, 2, Source{Path: datatest.File(t, lines(c.header, 30, c.row))}))(t)[1]
		if h.Rows != 30 || h.Cols != 3 || h.Entries != 90 || h.RowIDs[29] != c.lastID {
			t.Errorf("%s: %s\n%v", c.name, said(h.Report), h.RowIDs)
		}
	}
}

func TestAGuessThatDiscardsMostLinesIsRefused(t *testing.T) {
	src := Source{Path: datatest.File(t, lines("species,sex,mass", 30, func(k int) string { return fmt.Sprint("s", k%3, ",x", k%2, ",", k) }))}
	_, err := readEntries(t, 2, src)
	datatest.Refused(t, err, "24 of its 30 lines", "--layout")
	src.Layout = "triplets"
	if h := must(readEntries(t, 2, src))(t)[0]; h.Entries != 6 {
		t.Errorf("got %d entries", h.Entries)
	}
}

func TestTextIDsStayAsWritten(t *testing.T) {
	for content, want := range map[string]string{
		"id,a,b,c,d\n1A1,.5,2,3,\n1E2,2,4,,1\n10E1,3,,1,1\n2310009E13,4,,12,1\n": "[10E1 1A1 1E2 2310009E13]",
		"id,a,b,c,d\n1E2,.5,4,,1\n10E1,3,,1,1\n":                                 "[1E2 10E1]",
		"user,item,rating\n1E2,1.0,1\n10E1,1,2\n1.0,2,3\n1A1,2,4\n":              "[1.0 10E1 1A1 1E2]",
		"user,item,rating\n1E2,a,1\n100.0,b,2\n":                                 "[100]",
	} {
		for _, agents := range []int{1, 3} {
			src := Source{Path: datatest.File(t, content)}
			if content[0] == 'i' {
				src.Layout = "matrix"
			}
			if got := fmt.Sprint(must(readEntries(t, agents, src))(t)[0].RowIDs); got != want {
				t.Errorf("%q: got %s, want %s", content, got, want)
			}
		}
	}
	// A later file follows training, whatever its own ids look like.
	train, test := datatest.File(t, "user,item,rating\n1A1,1,1\n1E2,2,2\n"), datatest.File(t, "user,item,rating\n1E2,2.0,5\n")
	err := run(t, 1, func(transport comm.Transport) error {
		ratings, _, err := Entries(transport, Source{Path: train})
		if err != nil {
			return err
		}
		got, _, err := TestEntries(transport, Source{Path: test}, ratings)
		if !slices.Equal(got, []Entry{{Row: 1, Col: 1, Value: 5}}) {
			t.Errorf("got %v", got)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestClicksNeedNoValue(t *testing.T) {
	const ones = "[a b] | x(a=1 b=1) y(a=1)"
	for content, want := range map[string]string{
		"user,item\na,x\nb,x\na,y\n":                                  ones,
		",user,item\n0,a,x\n1,b,x\n2,a,y\n":                           ones,
		"a,x,1700000000\nb,x,1700000001\na,y,1700000002\n":            ones,
		"user,item,event\na,x,view\nb,x,buy\na,y,view\n":              ones,
		"user,item,plays\na,x,3\nb,x,\na,y,2\n":                       "[a b] | x(a=3 b=1) y(a=2)",
		"user,item,\na,x,\nb,x,\na,y,\n":                              ones,
		"a,x,\nb,x,\na,y,\n":                                          ones,
		"1,7,\n2,7,\n1,8,\n":                                          "[1 2] | 7(1=1 2=1) 8(1=1)",
		"1\t\t7\n2\t\t7\n1\t\t8\n":                                    "[1 2] | 7(1=1 2=1) 8(1=1)",
		"1 7\n2 7\n1 8\n":                                             "[1 2] | 7(1=1 2=1) 8(1=1)",
		datatest.NPY("<i8", "3, 2", false, []int64{1, 7, 2, 7, 1, 8}): "[1 2] | 7(1=1 2=1) 8(1=1)",
	} {
		if got := listing(must(readEntries(t, 1, Source{Path: datatest.File(t, content), Implicit: true}))(t)); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
	for _, content := range []string{"user,item\na,x\nb,x\n", "1 7\n2 7\n"} {
		_, err := readEntries(t, 1, Source{Path: datatest.File(t, content)})
		datatest.Refused(t, err, "--implicit")
	}
}

func TestAnnotationsAreNotData(t *testing.T) {
	const soft = "^DATASET = GDS1\n!dataset_table_begin\nID_REF\tIDENTIFIER\tGSM1\tGSM2\tGene title\tGI\n" +
		"1_at\tA\t1\t2\ta\t8363\n2_at\tB\t3\t4\tb\t5885\n!dataset_table_end\n"
	for content, c := range map[string]struct {
		transpose bool
		want      string
	}{
		"CHR\tSNP\t(C)M\tPOS\tCOUNTED\tALT\tF_a\tF_b\n1\trs0\t0\t100\tA\tG\t2\t1\n1\trs1\t0\t115\tA\tG\t0\t1\n": {
			true, "[rs0 rs1] [0 1] [F_a F_b] [2 0 1 1]"},
		"FID IID PAT MAT SEX PHENOTYPE rs0_A rs1_A\n1 11 0 0 1 -9 2 0\n1 12 0 0 2 -9 1 1\n": {
			false, "[rs0_A rs1_A]IID [0 1] [11 12] [2 0 1 1]"},
		soft: {true, "[1_at 2_at] [0 1] [GSM1 GSM2] [1 3 2 4]"},
	} {
		src := Source{Path: datatest.File(t, content), Transpose: c.transpose, Label: true}
		if got := labelled(must(readRows(t, 1, src))(t)); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestColumnsFromAList(t *testing.T) {
	cells, genes := datatest.File(t, "cell,p,q,7\nx,1,2,5\ny,3,3,2\n"), datatest.File(t, "gene,x,y\np,1,3\nq,2,3\nr,5,2\n")
	list := datatest.File(t, "\ufeff\"q\"\r\n\r\n# marker genes\r\np\r\nq\r\n")
	shares := must(readRows(t, 2, Source{Path: cells, ColumnsFrom: list, Normalize: 8}))(t)
	if got := fmt.Sprint(shares[1].Report.Names) + valuesOf(shares); got != "[q p][2 1][3 3]" {
		t.Errorf("got %s", got)
	}
	shares = must(readRows(t, 2, Source{Path: genes, ColumnsFrom: datatest.File(t, "q\np\n"), Normalize: 8, Transpose: true}))(t)
	if got := fmt.Sprint(shares[1].Report.Names) + valuesOf(shares); got != "[q p][2 1][3 3]" {
		t.Errorf("transposed: got %s", got)
	}
	for content, phrase := range map[string]string{"7\n2\n": `no column named "2"`, "\n": "chooses no column"} {
		_, err := readRows(t, 2, Source{Path: cells, ColumnsFrom: datatest.File(t, content)})
		datatest.Refused(t, err, phrase, "--columns-from")
	}
}

// counting adds up the bytes that an agent receives.
type counting struct {
	comm.Transport
	bytes int
}

func (c *counting) count(data []byte) []byte {
	c.bytes += len(data)
	return data
}

func (c *counting) Receive(from int, buffer []byte) []byte {
	return c.count(c.Transport.Receive(from, buffer))
}
func (c *counting) Broadcast(data []byte) []byte { return c.count(c.Transport.Broadcast(data)) }

func (c *counting) Gather(data []byte) [][]byte {
	all := c.Transport.Gather(data)
	c.count(slices.Concat(all...))
	return all
}

func TestNoAgentReceivesTheNamesOfAll(t *testing.T) {
	const names = 1500
	wide := func(int) string {
		return strings.ReplaceAll(lines("feature", names, func(k int) string { return fmt.Sprint("feature", k) }), "\n", ",") +
			"\n" + strings.Repeat("0.5,", names+1)
	}
	site := func(agent int) string {
		return lines("item,user,rating", names, func(k int) string { return fmt.Sprint("i,customer-", agent, "-", k, ",1") })
	}
	for kind, content := range map[string]func(int) string{"names": wide, "ids": site} {
		received := func(agents int) []int {
			files, bytes := make([]string, agents), make([]int, agents)
			for agent := range files {
				files[agent] = content(agent)
			}
			src := Source{Path: datatest.Files(t, files...)}
			must(0, run(t, agents, func(transport comm.Transport) (err error) {
				c := &counting{Transport: transport}
				if kind == "ids" {
					_, _, err = Entries(c, src)
				} else {
					_, err = Rows(c, src, func(Shape) (Sink, error) { return &share{}, nil })
				}
				bytes[c.Rank()] = c.bytes
				return err
			}))(t)
			return bytes
		}
		if few, many := slices.Max(received(4)), slices.Max(received(16)); many > 2*few {
			t.Errorf("%s: an agent received %d bytes among 4, and %d among 16", kind, few, many)
		}
	}
}
