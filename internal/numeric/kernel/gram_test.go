package kernel

import (
	"fmt"
	"slices"
	"testing"
)

// gramOf returns AᵀA followed by the column sums, having added blocks of the given number of rows.
func gramOf[T any](add func(*Gram, []T), a []T, d, blockRows, threads int) []float64 {
	g := NewGram(d, threads)
	add(g, nil)
	for block := range slices.Chunk(a, max(blockRows*d, 1)) {
		add(g, block)
	}
	s, sums := g.Finish()
	all := make([]float64, 0, d*d+d)
	for i := range d * d {
		all = append(all, s.At(i/d, i%d))
	}
	return append(all, sums...)
}

func TestGram(t *testing.T) {
	rng := newRand()
	for _, s := range [][3]int{ // rows, d, rows in a block
		{0, 0, 1}, {0, 3, 1}, {1, 1, 1}, {2, 7, 1}, {3, 8, 2}, {5, 15, 9}, {7, 16, 3}, {9, 17, 4},
		{1024, 33, 1024}, {2051, 49, 1500}, {1100, 65, 7}, {70, 433, 50}, {5, 257, 2},
	} {
		rows, d, blockRows := s[0], s[1], s[2]
		reference := func(a []float64) []float64 {
			ones := slices.Repeat([]float64{1}, rows)
			return slices.Concat(multiply(a, a, d, rows, d, true), multiply(ones, a, 1, rows, d, false))
		}
		a, bytes := normals(rng, rows*d), randomBytes(rng, rows*d)
		near(t, fmt.Sprint("floats ", s), 1e-13, gramOf((*Gram).AddFloats, a, d, blockRows, 2), reference(a))
		for i, v := range bytes {
			a[i] = float64(v)
		}
		agree(t, fmt.Sprint("bytes ", s), 0, reference(a), func() []float64 {
			return gramOf((*Gram).AddBytes, bytes, d, blockRows, 2)
		})
	}
}

func TestGramOfBytesPasses32Bits(t *testing.T) {
	const rows = 200_001
	a := slices.Repeat([]uint8{255, 0}, rows)
	agree(t, "one block", 0, []float64{255 * 255 * rows, 0, 0, 0, 255 * rows, 0}, func() []float64 {
		return gramOf((*Gram).AddBytes, a, 2, rows, 1)
	})
}

func TestGramIgnoresBlocksAndThreads(t *testing.T) {
	const rows, d = 600, 421
	a := normals(newRand(), rows*d)
	want := gramOf((*Gram).AddFloats, a, d, rows, 1)
	near(t, "small blocks", 0, gramOf((*Gram).AddFloats, a, d, 77, 3), want)
	near(t, "shifted", 0, gramOf((*Gram).AddFloats, append([]float64{0}, a...)[1:], d, rows, 2), want)
}
