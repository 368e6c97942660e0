package datafile

import (
	"fmt"
	"testing"
	"unicode/utf16"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
)

func littleEndian16(text string) string {
	var file []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		file = append(file, byte(unit), byte(unit>>8))
	}
	return string(file)
}

var sameTable = map[string]string{
	"plain":             "1.5,2000\n-3,4\n5,6.25\n",
	"no final newline":  "1.5,2000\n-3,4\n5,6.25",
	"line ends":         "a,b\r\n1.5,2000\r-3,4\n5,6.25\r\n\r\n",
	"blanks":            "  1.5e0   2E3\n-3\t4 \n \n5 6.25\n",
	"colons":            "1.5::2000\n-3::4\n5::6.25\n",
	"German":            "a;b\n1,5;2.000\n-3;4\n5;6,25\n",
	"French":            "1,5\t2\u00a0000\n−3\t4\n5\t6,25\n",
	"commas and blanks": "1,5 2000\n-3 4\n5 6,25\n",
	"quoted thousands":  "\"1.5\", \"2,000\"\n-3, 4\n5, 6.25\n",
	"Fortran":           "1.5D0 0.2D+04\n-3. 4\n+5 6.25\n",
	"byte-order mark":   "\ufeff1.5,2000\n-3,4\n5,6.25\n",
	"UTF-16":            littleEndian16("\ufeffé\tb\r\n1.5\t2000\r\n-3\t4\r\n5\t6.25\r\n"),
	"bare UTF-16":       littleEndian16("1.5,2000\n-3,4\n5,6.25\n"),
	"code page":         "nom,a,b\nJos\xe9,1.5,2000\nx,-3,4\ny,5,6.25\n",
	"comments":          "# a,b\n1.5,2000\n#7,8\n% so, it goes, on\n-3,4\n5,6.25\n",
	"title and units":   "My report, 2024, final\n\na,b\n(m),(kg)\n1.5,2000\n-3,4\n5,6.25\n",
	"spreadsheet":       "sep=;\nReport;;\n;;\nname;a;b\nx;1.5;2000\n;;\ny;-3;4\nz;5;6.25\nTotal;3.5;2010.25\n",
	"last delimiter":    "a,b\n1.5,2000,\n-3,4,\n5,6.25,\n",
	"pandas":            ",a,b\n7,1.5,2000\n2,-3,4\n4,5,6.25\n",
	"pandas, unnamed":   ",0,1\n0,1.5,2000\n1,-3,4\n2,5,6.25\n",
	"pandas, twice":     ",Unnamed: 0,a,b\n0,0,1.5,2000\n1,1,-3,4\n2,2,5,6.25\n",
	"R write.csv":       "\"\",\"a\",\"b\"\n\"1\",1.5,2000\n\"2\",-3,4\n\"3\",5,6.25\n",
	"R write.table":     "\"a\" \"b\"\n\"1\" 1.5 2000\n\"2\" -3 4\n\"3\" 5 6.25\n",
	"years":             "country,2019,2020\nChad,1.5,2000\nPeru,-3,4\nLaos,5,6.25\n",
	"labels":            "1.5,\"two\nlines, \"\"quoted\"\"\",2000\n-3,\"Big\" Apple,4\n5,5\" disk,6.25\n",
	"labels with #":     "#a,1.5,2000\n#b,-3,4\nc,5,6.25\n",
	"labels in tabs":    "Apollo 13\t1.5\t2000\nRocky 2\t-3\t4\nAlien 3\t5\t6.25\n",
	"Matrix Market":     "%%MatrixMarket matrix array real general\n% note\n3 2\n1.5\n-3\n5\n2000\n4\n6.25\n",
}

func TestDialects(t *testing.T) { reads(t, "[1.5 2000][-3 4][5 6.25]", sameTable) }

func TestFirstRowOfNumbers(t *testing.T) {
	for content, want := range map[string]string{
		"0,1,2\n3,4,5\n6,7,8\n9,10,11\n":          "[0 1 2][3 4 5][6 7 8][9 10 11]",
		"0,1,2\n.3,.2,.1\n.6,.5,.4\n.9,.8,.7\n":   "[0.3 0.2 0.1][0.6 0.5 0.4][0.9 0.8 0.7]",
		"0,1,2\n1,0,3.5\n1,1,0.5\n2,2,1.5\n":      "[0 1 2][1 0 3.5][1 1 0.5][2 2 1.5]",
		"a,1,2,3\nb,4,2,.5\nc,3,2,.5\nd,1,1,.5\n": "[1 2 3][4 2 0.5][3 2 0.5][1 1 0.5]",
	} {
		reads(t, want, map[string]string{content: content})
	}
}

func TestAccount(t *testing.T) {
	_, account, err := matrixOf(t, "# made today\nTitle\n,a,kind\n0,1,x\n,,\n1,2,\xe9\n")
	if err != nil {
		t.Fatal(err)
	}
	datatest.Says(t, account, "comma-separated", "2 x 1", `line 2 "Title"`, "line 3 holds the column names", "1 comment line",
		"1 row of nothing", "1 as an index", `3 ("kind") as text`, "line 6 is not UTF-8")
}

func TestBrokenText(t *testing.T) {
	refuses(t, map[string]string{
		"line 3 has 1 field where the others have 2":                "1,2\n\n3\n4,5\n",
		"line 1 has 3 fields where":                                 "1,2,9\n3,4\n4,5\n",
		"line 1 has 2 names":                                        "x,y\n1,5,2,5\n3,5,4,5\n",
		`line 3 has "" in column 2 ("b"), which is a missing value`: "a,b\n1,2\n3,\n",
		`"NaN" in column 2, which is a missing value`:               "1,NaN\n3,NaN\n",
		`line 1 has "abc" in column 2, which is not a number`:       "1,abc,3\n4,5,6\n7,8,9\n",
		`line 2 has "abc"`:                                          "1,2\n3,abc\n",
		`line 2 has "#N/A"`:                                         "1,2\n#N/A,4\n5,6\n",
		`"1e999" in column 1, which is infinite`:                    "1,2\n1e999,4\n",
		`"12%" in column 2, which is not a plain`:                   "1,12%\n2,15%\n",
		`"(1+2j)"`:             "(1+2j) 3\n(1+2j) 4\n",
		`"1_000"`:              "1,2\n1_000,4\n5,6\n",
		"--decimal comma":      "1,234;5\n2,500;6\n",
		"--header yes or":      ",2,3\n4,5,6\n7,8,9\n",
		"line 4 opens a quote": "a,1\n\"b,2\nc,3\n\"d,4\n",
		"holds no numbers":     "a,b\n",
		"no column of numbers": "a,b\nc,d\n",
		"is HTML, XML or JSON": "<!DOCTYPE html>\n<p>404",
	})
}

func TestOptions(t *testing.T) {
	for _, c := range []struct {
		content string
		options table.Options
		want    string
	}{
		{"1,234;5\n", table.Options{Decimal: "comma"}, "[] [1.234 5]"},
		{"1,234;5\n", table.Options{Decimal: "point"}, "[] [1234 5]"},
		{"1,5\n2,5\n", table.Options{Delimiter: "semicolon"}, "[] [1.5 2.5]"},
		{"7,8\n1,2\n", table.Options{Header: "yes"}, "[7 8] [1 2]"},
		{"user,8\nb,2\n", table.Options{Header: "no"}, "[] [8 2]"},
		{"\xe4\xe0,b\n1,2\n", table.Options{Encoding: "windows-1251"}, "[да b] [1 2]"},
	} {
		file, err := Inspect(datatest.File(t, c.content), c.options)
		if err != nil {
			t.Fatal(err)
		}
		columns, _, err := file.Select(table.Choice{})
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		err = file.ReadFloats(table.Range{Count: file.Rows, Columns: columns}, table.Reuse[float64](),
			func(block []float64) error {
				got = fmt.Sprint(file.NamesOf(columns), block)
				return nil
			})
		if got != c.want {
			t.Errorf("%q with %+v: got %s (%v), want %s", c.content, c.options, got, err, c.want)
		}
	}
	for flag, options := range map[string]table.Options{
		"--header": {Header: "1"}, "--decimal": {Decimal: "x"}, "--encoding": {Encoding: "x"}, "--delimiter": {Delimiter: `"`},
	} {
		_, err := Inspect(datatest.File(t, "1,2\n"), options)
		datatest.Refused(t, err, flag)
	}
}

func TestMatrixMarket(t *testing.T) {
	const banner = "%%MatrixMarket matrix "
	reads(t, "[2 1][1 2]", map[string]string{
		"symmetric":       banner + "coordinate real symmetric\n\n2 2 3\n1 1 2\n\n2 1 1\n2 2 2\n",
		"symmetric array": "\n" + banner + "ARRAY Integer Symmetric\r\n2 2\r\n2\r\n1\r\n2\r\n",
		"summed pattern":  banner + "coordinate pattern general\n2 2 6\n1 1\n1 1\n1 2\n2 1\n2 2\n2 2\n",
	})
	reads(t, "[0 -1 -2][1 0 -3][2 3 0]", map[string]string{
		"skew":       banner + "coordinate real skew-symmetric\n3 3 3\n3 2 3\n2 1 1\n3 1 2\n",
		"skew array": banner + "array real skew-symmetric\n3 3\n1\n2\n3\n",
	})
	refuses(t, map[string]string{
		"truncated: line 2 promises 9000000000 entries": banner + "coordinate real general\n2 2 9000000000\n1 1 1\n",
		"but 2 follow":                 banner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n",
		`line 3 has the index "0"`:     banner + "coordinate real general\n2 2 1\n0 1 1\n",
		"complex":                      banner + "coordinate complex general\n1 1 1\n1 1 1 1\n",
		"not square":                   banner + "array real symmetric\n2 3\n",
		"on the diagonal":              banner + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n",
		"line 2 should give the sizes": banner + "coordinate real general\n2 2\n",
		"no banner":                    banner + "\n1 1\n1\n",
	})
}
