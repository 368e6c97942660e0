package datafile

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/datafile/datatest"
)

const (
	geoSeries = "!Series_title\t\"made up\"\n!Sample_count\t\"1\"\t\"1\"\n!series_matrix_table_begin\n" +
		"\"ID_REF\"\t\"S1\"\t\"S2\"\n7\t1.5\t2000\n3\t-3\t4\n9\t5\t6.25\n!series_matrix_table_end\n"
	gct  = "#1.2\n3\t2\nName\tDescription\tS1\tS2\np\tna\t1.5\t2000\nq\t\t-3\t4\nr\t17\t5\t6.25\n"
	arff = "% about\n@RELATION made\n@attribute 'a b' REAL\n@attribute note string\n@attribute " +
		"c{1,2,more}\n@attribute d numeric\n" +
		"@data\n% first\n1.5,'x, \\'y',1,2000\n-3,\"7\",2,4\n5,?,1,6.25\n"
)

var framedTables = map[string]string{
	"GEO series": geoSeries,
	"GEO DataSet": "^DATABASE = Geo\n^DATASET = GDS1\n#ID_REF = a\n!dataset_table_begin\nID_REF\tIDENTIFIER\tS1\tS2\n" +
		"p\tx\t1.5\t2000\nq\ty\t-3\t4\nr\tz\t5\t6.25\n!dataset_table_end\n",
	"GCT 1.2":    gct,
	"GCT 1.3":    "#1.3\n3\t2\t1\t1\nid\tsize\tS1\tS2\ndose\tna\t10\t20\np\t1\t1.5\t2000\nq\t2\t-3\t4\nr\t3\t5\t6.25\n",
	"UTF-16 GCT": littleEndian16("\ufeff" + gct),
	"ARFF":       arff,
	"LIBSVM":     "# note\n+1 1:1.5 2:2e3\n-1 qid:3 1:-3 2:4 # 9:9\n0,2 2:6.25 1:5\n",
	"from 0":     "0:1.5 1:2000\r\n0:-3 1:4\r\n0:5 1:6.25\r\n",
}

func TestTablesWithAPreamble(t *testing.T) {
	reads(t, "[1.5 2000][-3 4][5 6.25]", framedTables)
	reads(t, "[0 0 0][0 0 7]", map[string]string{"a first row of zeros": "1\n0 3:7\n"})
	reads(t, "[1][2]", map[string]string{"times of day": "1 12:30\n2 13:45\n"})
	refuses(t, map[string]string{
		"no line that begins with !":      strings.TrimSuffix(geoSeries, "!series_matrix_table_end\n"),
		"whose table is empty":            "!Series_title\tx\n!series_matrix_table_begin\nID_REF\tS1\n!series_matrix_table_end\n",
		"download the series matrix":      "^SERIES = GSE1\n!sample_table_begin\nID_REF\tVALUE\na\t1\n!sample_table_end\n",
		"promises 3 rows and 2 samples":   gct[:strings.Index(gct, "r\t17")],
		"is a sparse ARFF file":           "@relation r\n@attribute a real\n@data\n{0 1}\n",
		"without a line @data":            "@relation r\n@attribute a real\n",
		`line 2 has "2:", where LIBSVM`:   "1 1:2 2:3\n1 1:2 2:\n",
		`line 2 has "x"`:                  "1 1:2 2:3\n1 1:x\n",
		"is above the limit of 214748364": "1 1:2 9999999999:3\n",
	})
}

// Plain lines are read in bulk and the others one by one, so a long file mixes them.
func TestLongMatrixMarket(t *testing.T) {
	const n = 150
	spellings := []string{"%d %d %v\n", "%d %d %v\n", " %d\t%d  %v \r\n", "%% note\n%d %d %v\n\n", "%d.0 %d %v\r",
		"%d %d %.17e\n"}
	want := mat.NewDense(n, n, nil)
	lines := make([]string, n*n)
	for k := range lines {
		value := float64(k*k%1001-100) / float64(1+k%3)
		want.Set(k/n, k%n, value)
		spelling := spellings[0]
		if k > n*n/2 {
			spelling = spellings[k*k/7%len(spellings)]
		}
		lines[k] = fmt.Sprintf(spelling, k/n+1, k%n+1, value)
	}
	const head = "%%MatrixMarket matrix coordinate real general\n150 150 22500\n"
	if got, _, err := ReadMatrix(datatest.File(t, head+strings.Join(lines, ""))); err != nil || !mat.Equal(got, want) {
		t.Errorf("other values than were written (%v)", err)
	}
	for _, line := range []string{"1 151 1\n", "0 1 1\n", "1 1\n", "1 1 1 1\n", "1 1 inf\n", "1 1 NA\n", "1 1 1x\n",
		"18446744073709551617 1 1\n"} {
		lines[9000] = line
		_, _, err := ReadMatrix(datatest.File(t, head+strings.Join(lines, "")))
		datatest.Refused(t, err, "line 9003 has")
	}
}
