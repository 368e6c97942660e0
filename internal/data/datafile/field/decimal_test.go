package field

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func mustMatchStrconv(t *testing.T, text string) (read bool) {
	got, length := Decimal([]byte(text), '.')
	if length == 0 {
		return false
	}
	if want, err := strconv.ParseFloat(text[:length], 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q begins with %v in %d bytes, want %v, %v", text, got, length, want, err)
	}
	return length == len(text)
}

func TestDecimalRoundsAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30000 {
		value := (1 + random.Float64()) * math.Pow10(random.IntN(16)-8) * float64(2*random.IntN(2)-1)
		tie := (1<<53 | random.Uint64N(1<<53) | 1) << random.IntN(9) // halfway between two float64s
		for _, text := range []string{
			fmt.Sprint(value), fmt.Sprintf("%.18e", value), fmt.Sprintf("%.6f", value), fmt.Sprintf("%.16E", value),
			fmt.Sprint(tie), fmt.Sprint(tie + 1), fmt.Sprint(tie-1, "e+00"), fmt.Sprint(1<<52+tie>>12, ".5"),
			fmt.Sprintf("%de%+d", random.Uint64N(1e19)>>random.IntN(64), random.IntN(55)-27),
		} {
			if !mustMatchStrconv(t, text) {
				t.Fatalf("%q was not read", text)
			}
		}
	}
}

func FuzzDecimal(f *testing.F) {
	for _, text := range []string{
		"", "-", ".", "-.5", "5.", "1e", "1e+", "1e+x", "1e-0001", "-0", "0.00012345678901234567", "12345678901234567890",
		"000000000000000000000.0", "1e+28", "1.5,2", "1234567:8",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { mustMatchStrconv(t, text) })
}
