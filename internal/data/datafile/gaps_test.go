package datafile

import (
	"math"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
)

func filled(t *testing.T, content string, asNPY bool) string {
	t.Helper()
	var out strings.Builder
	gaps := Gaps{Path: datatest.File(t, content), Options: table.Options{Missing: []string{"99"}}}
	// The value spells the last characters of its two ids.
	_, _, err := gaps.Fill(&out, asNPY, func(row, col string) float64 {
		return float64(10*(row[len(row)-1]&15)+col[len(col)-1]&15) + 0.5
	})
	if err != nil {
		t.Errorf("%q: %v", content, err)
	}
	return out.String()
}

func TestFillChangesOnlyTheGaps(t *testing.T) {
	for content, want := range map[string]string{
		"\ufeffTitle\r\n\r\nname,c1,c2\r\n# note\r\n\"r\r\n1\", " +
			"NA ,1.50\r\nr2,1e0,\r\nTotal,,": "\ufeffTitle\r\n\r\nname,c1,c2\r\n# note\r\n\"r\r\n1\", " +
			"11.5 ,1.50\r\nr2,1e0,22.5\r\nTotal,,",

		"\ufeff,1.5\n,\n2.5,99.0\n,\n":              "\ufeff0.5,1.5\n10.5,11.5\n2.5,21.5\n30.5,31.5\n",
		"n;c1;c2\nr1;1,5;\nr2;\"\";2":               "n;c1;c2\nr1;1,5;12,5\nr2;\"21,5\";2",
		"n,c1,c2\nr1,\"1,5\",\nr2,,\"2,5\"\n":       "n,c1,c2\nr1,\"1,5\",\"12,5\"\nr2,\"21,5\",\"2,5\"\n",
		"  1.5  ?\n  nan  2.5\n":                    "  1.5  1.5\n  10.5  2.5\n",
		"user,item,rating,t\n1,2,,x\n3,4,5,y\n":     "user,item,rating,t\n1,2,12.5,x\n3,4,5,y\n",
		"n,c1,c2,c3\nr1,1.5,2\nr2,,3,\nr3,1.5,2,\n": "n,c1,c2,c3\nr1,1.5,2,13.5\nr2,21.5,3,23.5\nr3,1.5,2,33.5\n",
	} {
		if got := filled(t, datatest.Gzip(content), false); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
		if got := filled(t, littleEndian16(content), false); got != littleEndian16(want) {
			t.Errorf("in UTF-16, got %q for %q", got, want)
		}
	}
}

func TestFillBetweenFormats(t *testing.T) {
	array := datatest.NPY("<f4", "3, 2", false, []float32{1.5, 99, 99, 99, float32(math.NaN()), 2.5})
	reads(t, "[1.5 1.5][10.5 11.5][20.5 2.5]", map[string]string{
		"array to array": filled(t, array, true),
		"array to text":  filled(t, array, false),
		"text to array":  filled(t, "1.5,\n,\n,2.5\n", true),
	})
}
