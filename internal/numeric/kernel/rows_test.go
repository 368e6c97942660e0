package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// widths draw values that need each type, by the bytes that it takes.
var widths = []struct {
	bytes int
	draw  func(*rand.Rand) float64
}{
	{1, func(rng *rand.Rand) float64 { return float64(rng.IntN(256)) }},
	{1, func(rng *rand.Rand) float64 { return float64(rng.IntN(256) - 128) }},
	{2, func(rng *rand.Rand) float64 { return float64(rng.IntN(1 << 16)) }},
	{2, func(rng *rand.Rand) float64 { return float64(rng.IntN(1<<16) - 1<<15) }},
	{4, func(rng *rand.Rand) float64 { return float64(float32(rng.NormFloat64())) }},
	{8, func(rng *rand.Rand) float64 { return rng.NormFloat64() }},
}

func drawn(rng *rand.Rand, n int, draw func(*rand.Rand) float64) []float64 {
	s := make([]float64, n)
	for i := range s {
		s[i] = draw(rng)
	}
	return s
}

func TestValuesWidenAndStayExact(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		for _, c := range []struct {
			later float64 // follows 5000 values up to 200
			bytes int
		}{{255, 1}, {-1, 2}, {256, 2}, {65535, 2}, {-32769, 4}, {0.5, 4}, {1 << 24, 4}, {1<<24 + 1, 8}, {0.1, 8},
			{1e300, 8}} {
			want := append(drawn(newRand(), 5000, func(rng *rand.Rand) float64 { return float64(rng.IntN(201)) }), 7,
				c.later)
			asked := 0
			v := NewValues(len(want), func(bytes int) { asked = bytes })
			v.Append(want[:5000])
			v.Append(want[5000:])
			got := nans(len(want) - 3)
			if v.Read(got, 3); !slices.Equal(got, want[3:]) || v.Width() != c.bytes || asked != c.bytes*len(want) {
				t.Errorf("with %v: %d bytes a value, %d asked for, ending in %v",
					c.later, v.Width(), asked, got[len(got)-2:])
			}
		}
	})
}

type dataMatrix interface {
	Apply(dst, x []float64, r int)
	Mul(dst, x []float64, r int)
	MulT(dst, y []float64, r int)
}

// checkProducts compares all three products with those of full, less centre in each row.
func checkProducts(t *testing.T, what string, full, centre []float64, ranks []int, build func(threads int) dataMatrix) {
	t.Helper()
	rng, d := newRand(), len(centre)
	n, centred := len(full)/d, slices.Clone(full)
	for i := range centred {
		centred[i] -= centre[i%d]
	}
	for _, r := range ranks {
		x, y := normals(rng, d*r), normals(rng, n*r)
		scores := multiply(centred, x, n, d, r, false)
		for k, want := range [][]float64{scores, multiply(centred, y, d, n, r, true),
			multiply(centred, scores, d, n, r, true)} {
			agree(t, fmt.Sprint(what, " r=", r, " product ", k), 1e-12, want, func() []float64 {
				var got [2][]float64
				for i, threads := range []int{1, 3} {
					a := build(threads)
					got[i] = nans(len(want))
					[]func(dst, x []float64, r int){a.Mul, a.MulT, a.Apply}[k](got[i], [][]float64{x, y, x}[k], r)
				}
				if !slices.Equal(got[0], got[1]) {
					t.Errorf("%s: the bits depend on the thread count", what)
				}
				return got[0]
			})
		}
	}
}

func TestDenseOfEveryWidth(t *testing.T) {
	rng := newRand()
	for k, w := range widths {
		shapes := [][3]int{{0, 3, 2}, {1, 1, 1}, {7, 21, 8}, {37, 67, 11}, {5, 2053, 3}}
		if w.bytes == 4 {
			shapes = append(shapes, [3]int{35, 70001, 1}) // several slabs and parts
		}
		for _, s := range shapes {
			full, centre := drawn(rng, s[0]*s[1], w.draw), normals(rng, s[1])
			checkProducts(t, fmt.Sprint(k, s), full, centre, s[2:], func(threads int) dataMatrix {
				values := NewValues(len(full), nil)
				if values.Append(full); len(full) > 100 && values.Width() != w.bytes {
					t.Errorf("%d bytes a value, want %d", values.Width(), w.bytes)
				}
				a := NewDenseOf(values, s[1], threads)
				a.Centre(centre)
				return a
			})
		}
	}
}

func TestRowsOfEveryWidth(t *testing.T) {
	rng := newRand()
	for k, w := range widths {
		// Rows, columns, the longest row, and ranks. The columns of the third need 32 bits.
		shapes := [][]int{{0, 3, 0, 2}, {23, 17, 17, 1, 8, 19}, {6, 1<<16 + 9, 900, 1}}
		if k == 0 {
			shapes = append(shapes, []int{40000, 20, 14, 2}, []int{1500, 200, 130, 8}) // several slabs, shares and strips
		}
		for _, s := range shapes {
			n, d := s[0], s[1]
			a := randomSparse(rng, d, n, func(k int) int { return k*k*37%(s[2]+1) + s[2]/2*(k%2) })
			a.Value = drawn(rng, len(a.Value), w.draw)
			full, centre := make([]float64, n*d), normals(rng, d)
			packed := NewRows(a, d, 1)
			for i := range n {
				index, value := packed.Row(nil, nil, i)
				if wantIndex, wantValue := a.line(i); !slices.Equal(index, wantIndex) || !slices.Equal(value, wantValue) {
					t.Fatalf("row %d came back as %v %v", i, index, value)
				}
				for e, j := range index {
					full[i*d+int(j)] = value[e]
				}
			}
			checkProducts(t, fmt.Sprint(k, s), full, centre, s[3:], func(threads int) dataMatrix {
				rows := NewRows(a, d, threads)
				rows.Centre(centre)
				return rows
			})
		}
	}
}

func BenchmarkWide(b *testing.B) {
	const n, d, r = 750, 60000, 8
	for _, k := range []int{0, 4} {
		b.Run(fmt.Sprint(widths[k].bytes, " bytes"), func(b *testing.B) {
			values, row := NewValues(n*d, nil), drawn(newRand(), d, widths[k].draw)
			for range n {
				values.Append(row)
			}
			a, x, dst := NewDenseOf(values, d, 1), normals(newRand(), d*r), nans(d*r)
			for b.Loop() {
				a.Apply(dst, x, r)
			}
			b.ReportMetric(4e-9*n*d*r*float64(b.N)/b.Elapsed().Seconds(), "GFLOP/s")
		})
	}
}

func TestTakenRowsAreKeptWholeAndTheirSourceIsFreed(t *testing.T) {
	const n, d = 3000, 700
	a := randomSparse(newRand(), d, n, func(int) int { return 400 })
	want := Sparse{a.Start, slices.Clone(a.Index), slices.Clone(a.Value)}
	rows := TakeRows(a, d, 2)
	var index []int32
	var value []float64
	for k := range n {
		index, value = rows.Row(index, value, k)
	}
	if !slices.Equal(index, want.Index) || !slices.Equal(value, want.Value) {
		t.Error("the rows differ from those given")
	}
	if slices.Equal(a.Value, want.Value) {
		t.Error("no page of the source was given back")
	}
}
