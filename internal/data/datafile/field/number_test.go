package field

import (
	"flag"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func TestNumbersAgreeWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?\d{1,12}(\.\d{0,12})?(e-?\d{1,2})?`).Draw(t, "text")
		want, _ := strconv.ParseFloat(text, 64)
		for _, mark := range []string{".", ","} {
			got, ok := Number([]byte(strings.Replace(text, ".", mark, 1)), mark[0])
			if !ok || math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("with %q: got %v, want %v", mark, got, want)
			}
		}
	})
}
