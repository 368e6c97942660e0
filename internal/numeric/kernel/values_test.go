package kernel

import (
	"math"
	"slices"
	"testing"
)

func TestValuesWidenForOneOddValueAnywhere(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		for _, c := range []struct {
			usual, odd float64
			width      int
		}{
			{1, 255, 1}, {1, 256, 2}, {1, -128, 1}, {200, -1, 2}, {-1, 128, 2}, {300, 65535, 2}, {300, 65536, 4},
			{-300, 32768, 4}, {1, 0.5, 4}, {1, 1 << 32, 4}, {0, 1e300, 8}, {0.5, 0.1, 8}, {0.5, 1e-60, 8},
			{1, math.Inf(1), 4},
		} {
			for _, at := range []int{1, 8, 511, 513, 1024, 1029} {
				want := slices.Repeat([]float64{c.usual}, 1030)
				want[at] = c.odd
				v, got := NewValues(len(want), nil), nans(len(want))
				v.Append(want[:1])
				v.Append(want[1:])
				if v.Read(got, 0); !slices.Equal(got, want) || v.Width() != c.width {
					t.Fatalf("%+v at %d: it became %v, in %d bytes", c, at, got[at], v.Width())
				}
			}
		}
	})
}
