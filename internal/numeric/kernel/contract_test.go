package kernel

import (
	"math"
	"os"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A workload holds one operand of each kind, all with d rows.
type workload struct {
	d, r, lines int
	x, y, dense []float64
	bytes       []uint8
	sparse      Sparse
}

func newWorkload(d, r, lines int) workload {
	rng := newRand()
	return workload{
		d, r, lines, normals(rng, d*r), normals(rng, lines*r), normals(rng, lines*d), randomBytes(rng, 7*d),
		randomSparse(rng, d, lines, func(k int) int { return k * k % 251 }),
	}
}

// prepare returns a call of every kernel that an iteration uses, and the slices that it writes.
// Every operand is first passed through place.
func (w workload) prepare(threads int, place func([]float64) []float64) (call func(), results [][]float64) {
	d, r := w.d, w.r
	result := func(n int) []float64 {
		results = append(results, place(nans(n)))
		return results[len(results)-1]
	}
	x, y, a := place(w.x), place(w.y), Sparse{w.sparse.Start, w.sparse.Index, place(w.sparse.Value)}
	symmetric := NewSymmetric(d, threads, func(i, j int) float64 { return 1 / float64(1+i+j) })
	dense, completion := NewDense(place(w.dense), d, threads), NewCompletion(a, d, r, threads)
	sx, ax, few, many, back, sum, grad := result(d*r), result(d*r), result(d*r), result(d*r), result(d*r), result(d*r), result(d*r)
	cross, outer, forth, v, scalars := result(r*r), result(r*r), result(len(y)), result(len(y)), result(2)
	return func() {
		symmetric.Apply(sx, x, r)
		dense.Apply(ax, x, r)
		Combine(few, []float64{1, 2, 3}, [][]float64{x, sx, ax})
		Combine(many, []float64{1, 2, 3, 4, 5, 6, 7}, [][]float64{x, sx, ax, x, sx, ax, few})
		Cross(cross, x, sx, r, r)
		MulAdd(sum, sx, 0.1, x, cross, r, r)
		a.Mul(forth, x, r)
		a.MulT(back, y, r)
		scalars[0], scalars[1] = Dot(x, sx), completion.Solve(grad, v, outer, x, 0)
	}, results
}

func (w workload) results(threads int, place func([]float64) []float64) []float64 {
	call, results := w.prepare(threads, place)
	call()
	return slices.Concat(results...)
}

func shifted(by int) func([]float64) []float64 {
	return func(s []float64) []float64 { return append(aligned(by + len(s))[:by], s...)[by:] }
}

// threaded is large enough for every kernel to have several parts.
var threaded = sync.OnceValue(func() workload { return newWorkload(1030, 3, 1200) })

func TestBitsDependOnNeitherThreadsNorAlignment(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		for _, w := range []workload{newWorkload(37, 10, 21), threaded()} {
			want := w.results(1, shifted(0))
			near(t, "2 threads", 0, w.results(2, shifted(1)), want)
			near(t, "3 threads", 0, w.results(3, shifted(6)), want)
		}
	})
}

func TestSteadyCallsAllocateNothing(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		small := newWorkload(37, 5, 21)
		clear(small.x[:60]) // for rank-deficient columns
		for _, w := range []workload{small, threaded()} {
			call, _ := w.prepare(2, shifted(0))
			if allocations := testing.AllocsPerRun(3, call); allocations > 0 {
				t.Errorf("d=%d: %v allocations", w.d, allocations)
			}
		}
		g := NewGram(small.d, 2)
		bytes, floats := make([]uint8, 1500*small.d), make([]float64, 1500*small.d)
		if allocations := testing.AllocsPerRun(20, func() { g.AddBytes(bytes); g.AddFloats(floats) }); allocations > 0 {
			t.Errorf("Gram: %v allocations", allocations)
		}
	})
}

func TestManyAgentsAtOnce(t *testing.T) {
	w := newWorkload(37, 5, 21)
	agent := func() []float64 {
		return slices.Concat(w.results(2, shifted(0)),
			gramOf((*Gram).AddFloats, w.dense, w.d, 5, 2), gramOf((*Gram).AddBytes, w.bytes, w.d, 5, 2))
	}
	want := agent()
	var agents sync.WaitGroup
	for k := range 1024 {
		agents.Go(func() {
			if !slices.Equal(agent(), want) {
				t.Errorf("agent %d has other results than a lone one", k)
			}
		})
	}
	agents.Wait()
}

// atPageEnd returns a copy of s past whose end any access faults.
func atPageEnd[T any](t *testing.T, s []T) []T {
	page, size := os.Getpagesize(), len(s)*int(unsafe.Sizeof(s[0]))
	end := roundUp(size, page)
	memory, err := unix.Mmap(-1, 0, end+page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	if err := unix.Mprotect(memory[end:], unix.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	return append(unsafe.Slice((*T)(unsafe.Pointer(&memory[end-size])), len(s))[:0], s...)
}

func TestNothingIsTouchedPastTheEnd(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		for _, r := range ranks {
			w := newWorkload(r+2, r, r+5)
			got := w.results(1, func(s []float64) []float64 { return atPageEnd(t, s) })
			near(t, "at a page's end", 0, got, w.results(1, shifted(0)))
			bytes := randomBytes(newRand(), 1024*r)
			near(t, "bytes at a page's end", 0,
				gramOf((*Gram).AddBytes, atPageEnd(t, bytes), r, 1024, 1), gramOf((*Gram).AddBytes, bytes, r, 1024, 1))
		}
	})
}

func TestMisusePanics(t *testing.T) {
	n := func(n int) []float64 { return make([]float64, n) }
	line := func(start int, index int32) Sparse { return Sparse{[]int{0, start}, []int32{index}, n(1)} }
	zero := func(int, int) float64 { return 0 }
	eachPath(t, func(t *testing.T) {
		for name, call := range map[string]func(){
			"Dot":              func() { Dot(n(3), n(2)) },
			"Combine weights":  func() { Combine(n(2), n(1), [][]float64{n(2), n(2)}) },
			"Combine term":     func() { Combine(n(2), n(1), [][]float64{n(1)}) },
			"Cross dst":        func() { Cross(n(3), n(4), n(4), 2, 2) },
			"Cross b":          func() { Cross(n(4), n(4), n(2), 2, 2) },
			"Cross negative":   func() { Cross(n(4), n(4), n(4), -2, -2) },
			"Cross wrapping":   func() { Cross(nil, nil, nil, 1<<32, 1<<32) },
			"MulAdd base":      func() { MulAdd(n(4), n(2), 1, n(4), n(4), 2, 2) },
			"MulAdd a":         func() { MulAdd(n(4), nil, 1, n(2), n(4), 2, 2) },
			"MulAdd m":         func() { MulAdd(n(4), nil, 1, n(4), n(2), 2, 2) },
			"Gram bytes":       func() { NewGram(2, 1).AddBytes(make([]uint8, 3)) },
			"Gram floats":      func() { NewGram(0, 1).AddFloats(n(1)) },
			"Gram finished":    func() { g := NewGram(1, 1); g.Finish(); g.Finish() },
			"Symmetric x":      func() { NewSymmetric(2, 1, zero).Apply(n(2), n(2), 2) },
			"Symmetric dst":    func() { NewSymmetric(2, 1, zero).Apply(n(2), n(4), 2) },
			"Symmetric At":     func() { NewSymmetric(2, 1, zero).At(2, 0) },
			"Dense rows":       func() { NewDense(n(3), 2, 1) },
			"Dense x":          func() { NewDense(n(4), 2, 1).Apply(n(2), n(2), 2) },
			"Sparse start":     func() { line(2, 0).Mul(n(1), n(1), 1) },
			"Sparse dst":       func() { line(1, 0).Mul(n(2), n(1), 1) },
			"Sparse index":     func() { line(1, 1).Mul(n(1), n(2)[:1], 1) },
			"Sparse index T":   func() { line(1, 1).MulT(n(2)[:1], n(1), 1) },
			"Sparse negative":  func() { line(1, -1).MulT(n(1), n(1), 1) },
			"Completion index": func() { NewCompletion(line(1, 2), 2, 1, 1) },
			"Completion grad":  func() { NewCompletion(line(1, 0), 2, 1, 1).Solve(n(1), n(1), n(1), n(2), 0) },
			"Completion v":     func() { NewCompletion(line(1, 0), 2, 1, 1).Solve(n(2), n(0), n(1), n(2), 0) },
			"Completion outer": func() { NewCompletion(line(1, 0), 2, 1, 1).Solve(n(2), n(1), n(0), n(2), 0) },
			"Completion ridge": func() { NewCompletion(line(1, 0), 2, 1, 1).Solve(n(2), n(1), n(1), n(2), math.NaN()) },
		} {
			t.Run(name, func(t *testing.T) {
				defer func() {
					if recover() == nil {
						t.Error("no panic")
					}
				}()
				call()
			})
		}
	})
}
