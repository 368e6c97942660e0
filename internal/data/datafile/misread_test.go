package datafile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/entries"
	"dprg-mpi/internal/data/datafile/table"
)

// accountOf reads content as a matrix, and returns what the user is told.
func accountOf(t *testing.T, content string) string {
	t.Helper()
	_, account, err := matrixOf(t, content)
	if err != nil {
		t.Errorf("%.100q: %v", content, err)
	}
	return account
}

// under puts rows below a header, each after a label if the header has a field to spare.
func under(header string, rows ...string) string {
	labelled := strings.Count(header, ",") > strings.Count(rows[0], ",")
	for k, row := range rows {
		if labelled {
			row = fmt.Sprint("r", k, ",", row)
		}
		header += "\n" + row
	}
	return header + "\n"
}

func TestHeadersOfNumbers(t *testing.T) {
	growing := []string{"1.5,2.25,3.5,4.75,5.5", "2.5,2.75,4.5,5.25,6.5", "0.5,1.25,1.75,3.5,4.5", "3.5,4.25,5.5,6.5,7.5"}
	mixed := []string{"1.51,9.25,3.53,0.75,5.51", "8.52,2.75,4.54,15.25,6.52", "0.53,7.25,1.75,3.55,24.53",
		"3.54,1.25,5.56,6.57,2.54"}
	counts := []string{"900,310,4100,20,77", "15,2500,430,9,800", "3300,12,390,600,5", "40,700,5,1950,3000"}
	for _, content := range []string{
		under("region,1990,1995,2000,2005,2010", growing...),
		under("region,2020,2019,2018,2017,2016", counts...),
		under("1970,1980,1990,2000,2007", counts...),
		under(",2019,2021,2020,2017,2018", mixed...),
		under("201901,201902,201903,201904,201905", growing...),
		under("sample,400.5,402.5,404.5,406.5,408.5", growing...),
		under("4000,3996.1,3992.3,3988.4,3984.6", mixed...),
		under("400,410,420,430,440", counts...),
		under("probe,0,2,4,8,24", mixed...),
		under("0,0.5,1,2,4", mixed...),
		"place,output,,,,\n" + under("region,1990,1995,2000,2005,2010", growing...),
		strings.Replace(under("region,1990,1995,2000,2005,2010", growing...), "\n", "\n,(t),(t),(t),(t),(t)\n", 1),
		under(`"well","7","3","12","5","9"`, counts...),
		strings.NewReplacer(",", ";", ".", ",").Replace(under("Land,1990,1995,2000,2005,2010", growing...)),
		"3\t1\t7\t2\t5\n" + strings.ReplaceAll(strings.SplitN(under(",,,,,", mixed...), "\n", 2)[1], ",", "\t"),
	} {
		datatest.Says(t, accountOf(t, content), "4 x 5", "holds the column names")
	}
	for _, content := range []string{
		under("well,1,2,4,8,16", growing...),
		under("10234,10077,10911,10420,10005", mixed...),
		under("1,2,3,4,5", "2,1,5,3,4", "5,3,1,2,4", "3,4,2,5,1", "4,5,1,3,2"),
	} {
		datatest.Says(t, accountOf(t, content), "5 x 5", "--header yes")
	}
	refuses(t, map[string]string{
		"line 6 repeats the header": under("400,410,420,430,440", counts...) + "400,410,420,430,440\n" +
			strings.Repeat(counts[0]+"\n", 10),
		`"about 1.5"`: "about 1.5,2000.5,7\n-3,4,1\n5,6.25,2\n8,1,0.5\n",
	})
}

func TestRowsOfDataAreNoHeader(t *testing.T) {
	for name, entry := range map[string]func(i, j float64) float64{
		"distances": func(i, j float64) float64 { return math.Abs(i - j) },
		"Hilbert":   func(i, j float64) float64 { return 1 / (i + j + 1) },
		"products":  func(i, j float64) float64 { return (1 + i/3) * (j + 1) },
		"counting":  func(i, j float64) float64 { return 6*i + j + 1 },
		"heights":   func(i, j float64) float64 { return 1990 + j*j + 7*i*math.Mod(j, 3) },
		"identity":  func(i, j float64) float64 { return 1 - min(1, math.Abs(i-j)) },
	} {
		content := ""
		for k := range 36 {
			content += fmt.Sprint(entry(float64(k/6), float64(k%6))) + ",,,,,\n"[k%6:][:1]
		}
		datatest.Says(t, name+accountOf(t, content), "6 x 6")
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		rows, cols, format := 4+random.IntN(20), 2+random.IntN(8), []string{"%.0f", "%.2f", "%g"}[random.IntN(3)]
		scale, content := math.Pow(10, float64(1+random.IntN(3))), ""
		for k := range rows * cols {
			content += fmt.Sprintf(format, scale*random.ExpFloat64()) +
				map[bool]string{false: ",", true: "\n"}[(k+1)%cols == 0]
		}
		datatest.Says(t, accountOf(t, content), fmt.Sprint(rows, " x ", cols))
	}
}

func TestIDColumns(t *testing.T) {
	const rows = ",a,b\n1037,8,0.5\n1148,26,1.5\n1333,22,2.5\n1592,1,0.5\n1925,43,4.5\n"
	for _, name := range []string{"id", "GeneID", "userId", "subject_id", "SAMPLEID", "ID_REF", "patient", "Case No."} {
		datatest.Says(t, accountOf(t, name+rows), "5 x 2", "as an id")
	}
	for _, name := range []string{"acid", "GRID", "customers", "zip", "x"} {
		file, err := Inspect(datatest.File(t, name+rows), table.Options{})
		if err != nil || len(file.LeftOut) > 0 || !slices.Equal(file.Suspects, []int{0}) {
			t.Errorf("%s: got %+v (%v), want just a suspect", name, file, err)
		}
	}
	datatest.Says(t, accountOf(t, "pipe_id,has_id,a\n1.5,1,2\n2.5,0,3\n"), "2 x 3")
}

func TestLateRowsCountToo(t *testing.T) {
	early := func(row string) string { return strings.Repeat(row+"\n", 30000) }
	datatest.Says(t, accountOf(t, early("1;2")+"1.250;3\n"+early("1;2")), "such as 1.250")
	datatest.Says(t, accountOf(t, early("1\t2")+"1,25\t3\n"), "the decimal mark is a comma")
	datatest.Says(t, accountOf(t, "a,b,note\n"+early("1,2,")+"1,2,checked\n"), `3 ("note") as text`)
	datatest.Says(t, accountOf(t, early("1,2")+"#7,8\n"+early("1,2")), "line 30001 looks like a row", "60000 x 2")
	refuses(t, map[string]string{
		"column 3, which is a missing value": early("1,2,,4") + "1,2,3,4\n",
		"column 2, which is a missing value": early("1,") + "1,2\n",
		`"pending"`:                          strings.Repeat("1,pending\n", 1000) + early("1,2"),
	})
}

// tripletsOf lists entries as row/column=value.
func tripletsOf(t *testing.T, content string, options table.Options, request entries.Request) (string, error) {
	file, err := Inspect(datatest.File(t, content), options)
	if err != nil {
		return "", err
	}
	arranged, err := entries.Arrange(file, request)
	if err != nil {
		return "", err
	}
	list, err := arranged.Read(0, file.Pieces())
	var all []string
	for _, e := range list.Entries {
		all = append(all, fmt.Sprint(list.RowIDs[e.Row], "/", list.ColIDs[e.Col], "=", e.Value))
	}
	return strings.Join(all, " "), err
}

func TestTriplets(t *testing.T) {
	for want, contents := range map[string][]string{
		"1/2=3.5 4/5=6": {
			"1\t\t2\t\t3.5\n4\t\t5\t\t6\n", "1;;2;;3.5\n4;;5;;6\n", "u\t\ti\t\tr\n1\t\t2\t\t3.5\n4\t\t5\t\t6\n",
			"1\t2\t\t3.5\n4\t5\t\t6\n",
			"id,user,item,stars\n7,1,2,3.5\n3,4,5,6\n", "1,2,3.5\n#7,8,9\n4,5,6\n", "user,item,time\n1,2,3.5\n4,5,6\n",
		},
		"#1/2=3.5 #4/5=6": {"order,item,rating\n#1,2,3.5\n#4,5,6\n", "#1 2 3.5\n#4 5 6\n",
			"#1;2;3,5\n#4;5;6,0\n", "# note\n#1\t2\t3.5\n#4\t5\t6\n"},
		"u/1=2 #3/1=4 %a/1=5":    {"u,1,2\n#3,1,4\n%a,1,5\n", "u 1 2\n#3 1 4\n%a 1 5\n"},
		"u/a=2 v/b=4":            {"#made in 2020\nu a 2\nv b 4\n", "#user item rating\nu a 2\nv b 4\n"},
		`u/"big=2 v/a=3 w/12"=4`: {"u\t\"big\t2\nv\ta\t3\nw\t12\"\t4\n", "u,\"big,2\r\nv,a,3\r\nw,12\",4\r\n"},
		"u/a\nb=2 v/c=3":         {"u,\"a\nb\",2\nv,c,3\n", "u\t\"a\r\nb\"\t2\r\nv\tc\t3\r\n"},
	} {
		for _, content := range contents {
			if got, err := tripletsOf(t, content, table.Options{}, entries.Request{}); got != want {
				t.Errorf("%q: got %q (%v), want %q", content, got, err, want)
			}
		}
	}
	for content, phrase := range map[string]string{
		"user,item,timestamp,overall\n1,2,5,3\n":        "--columns 1,2,4",
		"1,2,880000000,3.5\n4,5,880000977,2\n":          "seems to hold times",
		"1,2,1500000000123,3.5\n4,5,1600000000123,2\n":  "seems to hold times",
		"1,2,20040502,3.5\n4,5,20041231,2\n":            "seems to hold times",
		"user,item,order_id,amount\n1,2,5,3\n":          "seems to hold ids",
		"rating,item,order\n1.5,2,#7\n":                 "--columns",
		"u,k,band 1,18\nv,k,band 2,22\n":                "holds text",
		strings.Repeat("1,2,3\n", 2000) + "NA,4,5\n":    "line 2001",
		strings.Repeat("1,2,3,4\n", 2000) + "2.5,4,5,6": "--layout matrix",
		"1:\n11,3,2004-05-02\n2:\n11,2,2004-06-02\n":    "Netflix",
	} {
		_, err := tripletsOf(t, content, table.Options{}, entries.Request{})
		datatest.Refused(t, err, phrase)
	}
}

func TestMissingAndCommentFlags(t *testing.T) {
	missing := func(values ...string) table.Options { return table.Options{Missing: values} }
	for _, c := range []struct {
		content string
		options table.Options
		want    string
	}{
		{"99,1.5\n2.5,99.0\n", missing("99"), "0/1=1.5 1/0=2.5"},
		{"n.d.;1,5\n2,5;-1\n", missing("n.d.", "-1"), "0/1=1.5 1/0=2.5"},
		{"0,0,5\n0,1,0\n", missing("0"), "0/0=5"},
		{datatest.NPY("<i2", "2, 3", false, []int16{0, 0, 5, 0, 1, 0}), missing("0"), "0/0=5"},
		{datatest.NPY("<f4", "1, 3", false, []float32{0.5, -999.9, 2}), missing("-999.9"), "0/0=0.5 0/2=2"},
		{"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 3\n2 2 0\n", missing("0"), "1/1=3"},
		{"1,2,3\n#7,8,9\n", table.Options{Comments: "no"}, "1/2=3 #7/8=9"},
		{"a,2,3\n#b,8,9\n", table.Options{Comments: "yes"}, "a/2=3"},
	} {
		if got, err := tripletsOf(t, c.content, c.options, entries.Request{}); got != c.want {
			t.Errorf("%q: got %q (%v), want %q", c.content, got, err, c.want)
		}
	}
	_, err := tripletsOf(t, strings.Repeat("5,3,0,1,4\n4,0,2,0,1\n", 9), missing("0"), entries.Request{})
	datatest.Refused(t, err, "--layout")
}

func TestIDsAreFoundByTheirNames(t *testing.T) {
	fields := []string{"user", "item", "rating"}
	for _, content := range []string{
		"user,item,rating\n1,2,5\n", "item,user,rating\n2,1,5\n", "id,user,item,rating\n9,1,2,5\n",
		"Rating,ITEM_ID,userId\n5,2,1\n",
		"film,user,stars\n2,1,5\n", "1,2,5\n", "item,time,user,score\n2,7,1,5\n",
		"id,u,i,r\n0,1,2,5\n1,1,2,NA\n2,1,2,NA\n",
	} {
		if got, err := tripletsOf(t, content, table.Options{},
			entries.Request{Layout: "triplets", Fields: fields}); got != "1/2=5" {
			t.Errorf("%q: got the entries %q (%v)", content, got, err)
		}
		got := ""
		_, err := Pairs{Path: datatest.File(t, content), Fields: fields,
			Known: func(row, col string) bool { return row == "1" || col == "2" }}.
			Read(func(row, col string) error {
				got = row + "/" + col
				return nil
			})
		if got != "1/2" {
			t.Errorf("%q: got the pair %q (%v)", content, got, err)
		}
	}
	pairs := Pairs{Fields: fields, Known: func(row, col string) bool { return row == "ann" || col == "up" }}
	ignore := func(_, _ string) error { return nil }
	pairs.Path = datatest.File(t, "up,ann\nup,bob\n")
	account, _ := pairs.Read(ignore)
	datatest.Says(t, account, "other way round", "--columns 2,1")
	pairs.Path = datatest.File(t, "when,film,user\n1,2,3\n")
	_, err := pairs.Read(ignore)
	datatest.Refused(t, err, `not its other id "item"`)
}

func TestMessagesHaveNoControlCharacters(t *testing.T) {
	file, err := Inspect(datatest.File(t, "\x1b[31mred,b\u009b,\u202ec\n1.5,2,3\n2.5,1,4\n"), table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, _, err = file.Select(table.Choice{Keep: []string{"x"}})
	datatest.Refused(t, err, `\x1b[31mred, b\u009b, \u202ec`)
}
