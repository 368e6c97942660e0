package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"dprg-mpi/internal/numeric/kernel/peak"
)

// A cost is the least work that a call needs: padding and rereading are not counted.
type cost struct {
	flops, byteOps float64
	bytes          int // of the operands
	threads        int
}

// measure reports the fastest call, which other processes disturb least, as a rate and as a share of
// the peaks of as many cores. The bandwidth peak is that of reading as many bytes on one core.
func measure(b *testing.B, c cost, call func()) {
	call()
	repeats := 1 + int(1e6/(c.flops+c.byteOps+1000)) // so that the clock's own cost does not show
	fastest := math.Inf(1)
	for b.Loop() {
		start := time.Now()
		for range repeats {
			call()
		}
		fastest = min(fastest, time.Since(start).Seconds()/float64(repeats))
	}
	b.ReportMetric(fastest*1e9, "ns/op")
	report := func(work float64, unit, name string, peak float64) {
		b.ReportMetric(work/fastest/1e9, unit)
		if peak > 0 {
			b.ReportMetric(100*work/fastest/peak, "%"+name)
		}
	}
	cores := float64(max(c.threads, 1))
	if c.flops > 0 {
		report(c.flops, "GFLOP/s", "FMA-peak", cores*peak.Flops())
	}
	if c.byteOps > 0 {
		report(c.byteOps, "GOP/s", "dot-peak", cores*peak.ByteOps())
	}
	if c.bytes > 0 {
		report(float64(c.bytes), "GB/s", "read-peak", peak.Bandwidth(c.bytes))
	}
}

func BenchmarkPeak(b *testing.B) {
	for b.Loop() {
		b.ReportMetric(peak.Flops()/1e9, "GFLOP/s")
		b.ReportMetric(peak.ByteOps()/1e9, "byte-GOP/s")
		b.ReportMetric(peak.Bandwidth(256<<20)/1e9, "memory-GB/s")
	}
	b.ReportMetric(0, "ns/op")
}

func BenchmarkThin(b *testing.B) {
	for _, s := range []struct{ d, r int }{{10, 5}, {784, 5}, {2000, 10}, {2000, 50}} {
		d, r, rng := s.d, s.r, newRand()
		x, y, dst, m := normals(rng, d*r), normals(rng, d*r), normals(rng, d*r), normals(rng, r*r)
		run := func(name string, flops, operands int, call func()) {
			b.Run(fmt.Sprintf("%s/%dx%d", name, d, r), func(b *testing.B) {
				measure(b, cost{flops: float64(flops), bytes: 8 * operands * d * r}, call)
			})
		}
		run("Dot", 2*d*r, 2, func() { Dot(x, y) })
		run("Combine", 4*d*r, 3, func() { Combine(dst, []float64{1, 2}, [][]float64{x, y}) })
		run("Cross", 2*d*r*r, 2, func() { Cross(m, x, y, r, r) })
		run("MulAdd", 2*d*r*r, 2, func() { MulAdd(dst, dst, 1e-9, x, m, r, r) })
	}
}

func BenchmarkSymmetric(b *testing.B) {
	for _, s := range []struct{ d, r, threads int }{
		{10, 5, 1}, {784, 1, 1}, {784, 5, 1}, {784, 5, 2}, {784, 10, 1}, {784, 50, 1}, {2000, 5, 1}, {2000, 5, 2}, {5000, 10, 1}, {5000, 10, 2},
	} {
		b.Run(fmt.Sprintf("%dx%d/threads=%d", s.d, s.r, s.threads), func(b *testing.B) {
			m := NewSymmetric(s.d, s.threads, func(i, j int) float64 { return float64(i + j) })
			x, dst := normals(newRand(), s.d*s.r), make([]float64, s.d*s.r)
			c := cost{flops: float64(2 * s.d * s.d * s.r), bytes: 4 * s.d * s.d, threads: s.threads}
			measure(b, c, func() { m.Apply(dst, x, s.r) })
		})
	}
}

func BenchmarkDense(b *testing.B) {
	for _, s := range []struct{ rows, d, r, threads int }{
		{1000, 20000, 5, 1}, {1000, 20000, 5, 2}, {1000, 20000, 20, 1}, {1000, 20000, 20, 2}, {100, 200000, 5, 1}, {100, 200000, 5, 2},
	} {
		b.Run(fmt.Sprintf("%dx%dx%d/threads=%d", s.rows, s.d, s.r, s.threads), func(b *testing.B) {
			a := NewDense(normals(newRand(), s.rows*s.d), s.d, s.threads)
			x, dst := normals(newRand(), s.d*s.r), make([]float64, s.d*s.r)
			c := cost{flops: float64(4 * s.rows * s.d * s.r), bytes: 8 * s.rows * s.d, threads: s.threads}
			measure(b, c, func() { a.Apply(dst, x, s.r) })
		})
	}
}

func BenchmarkGram(b *testing.B) {
	const rows, d, blockRows = 30000, 784, 1250
	bytes, floats := randomBytes(newRand(), blockRows*d), normals(newRand(), blockRows*d)
	for _, threads := range []int{1, 2} {
		run := func(name string, c cost, add func(*Gram)) {
			b.Run(fmt.Sprintf("%s/%dx%d/threads=%d", name, rows, d, threads), func(b *testing.B) {
				measure(b, c, func() {
					g := NewGram(d, threads)
					for range rows / blockRows {
						add(g)
					}
					g.Finish()
				})
			})
		}
		run("bytes", cost{byteOps: rows * d * d, threads: threads}, func(g *Gram) { g.AddBytes(bytes) })
		run("floats", cost{flops: rows * d * d, threads: threads}, func(g *Gram) { g.AddFloats(floats) })
	}
}

func BenchmarkSparse(b *testing.B) {
	const d, lines, r = 2000, 50000, 10
	rng := newRand()
	a := randomSparse(rng, d, lines, poisson(rng, 41))
	x, y := normals(rng, d*r), normals(rng, lines*r)
	c := cost{flops: float64(2 * len(a.Value) * r), bytes: 12*len(a.Value) + 8*len(y)}
	b.Run("Mul", func(b *testing.B) { measure(b, c, func() { a.Mul(y, x, r) }) })
	b.Run("MulT", func(b *testing.B) { measure(b, c, func() { a.MulT(x, y, r) }) })
}

// poisson draws column lengths as observing entries at random does.
func poisson(rng *rand.Rand, mean float64) func(int) int {
	return func(int) (n int) {
		for sum := rng.ExpFloat64(); sum < mean; sum += rng.ExpFloat64() {
			n++
		}
		return n
	}
}

func BenchmarkCompletion(b *testing.B) {
	rng := newRand()
	for _, s := range []struct {
		name                      string
		rows, columns, r, threads int
		length                    func(column int) int
	}{
		{"large", 2000, 50000, 10, 1, poisson(rng, 41)},
		{"large", 2000, 50000, 10, 2, poisson(rng, 41)},
		{"paper", 100, 1000, 5, 1, poisson(rng, 5.5)},
		{"paper", 100, 31, 5, 1, poisson(rng, 5.5)},
		{"oversampled", 100, 31, 5, 1, poisson(rng, 16)},
		{"long-tailed", 943, 1682, 5, 1, func(int) int { return int(math.Pow(700, rng.Float64())) }},
		{"high-rank", 2000, 2000, 50, 1, poisson(rng, 200)},
	} {
		b.Run(fmt.Sprintf("%s/%dx%dx%d/threads=%d", s.name, s.rows, s.columns, s.r, s.threads), func(b *testing.B) {
			a, r := randomSparse(rng, s.rows, s.columns, s.length), s.r
			c := NewCompletion(a, s.rows, r, s.threads)
			x, f := normals(rng, s.rows*r), newFit(s.rows, s.columns, r)
			flops := 0
			for k := range s.columns {
				n := a.Start[k+1] - a.Start[k]
				m := min(n, r) // the Gram matrix, its factors and their use, three products with x_Ω, outer
				flops += max(n, r)*m*(m+1) + m*m*m/3 + 2*m*m + 6*n*r + r*(r+1)
			}
			measure(b, cost{flops: float64(flops), threads: s.threads}, func() { f.solve(c, x, 0) })
		})
	}
}
