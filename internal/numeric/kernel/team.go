package kernel

import (
	"math"
	"sync"
	"sync/atomic"
)

// A team runs the numbered parts of one task on several threads. Which worker takes which part
// varies, so a part's result must not depend on it.
//
// Its goroutines last for one run, so nothing spins or needs closing. The runtime recycles them, and
// the functions are bound once, so a run allocates nothing.
type team struct {
	task   func(part, worker int)
	help   func()
	parts  int
	taken  []atomic.Int64 // from each worker's queue; its capacity is the thread count
	joined atomic.Int64
	done   sync.WaitGroup
}

func newTeam(threads int, task func(part, worker int)) *team {
	t := &team{task: task, taken: make([]atomic.Int64, min(max(threads, 1), mostParts))}
	t.help = func() {
		t.work(int(t.joined.Add(1)))
		t.done.Done()
	}
	return t
}

// workers is the number of threads that run(parts) uses.
func (t *team) workers(parts int) int { return max(min(cap(t.taken), parts), 1) }

// run returns when all parts are done. The caller is worker 0.
func (t *team) run(parts int) {
	t.parts, t.taken = parts, t.taken[:t.workers(parts)]
	clear(t.taken)
	t.joined.Store(0)
	for range len(t.taken) - 1 {
		t.done.Add(1)
		go t.help()
	}
	t.work(0)
	t.done.Wait()
}

// work empties a worker's own queue of every nth part before it turns to the others. A part then
// tends to stay with the core whose cache holds its data from the last run.
func (t *team) work(worker int) {
	n := len(t.taken)
	for k := range n {
		queue := (worker + k) % n
		for {
			part := queue + n*int(t.taken[queue].Add(1)-1)
			if part >= t.parts {
				break
			}
			t.task(part, worker)
		}
	}
}

// mostParts bounds the partial results of a task, and so the threads that can work on it.
const mostParts = 64

// partCount is how many parts of at least grain to cut work into. It is a power of two, which the
// usual thread counts divide.
func partCount(work, grain int) int {
	parts := 1
	for parts < mostParts && 2*parts*grain <= work {
		parts *= 2
	}
	return parts
}

// triangleRow cuts a lower triangle of d rows into parts of equal area, at multiples of unit, and
// returns the first row of one.
func triangleRow(part, parts, d, unit int) int {
	return roundUp(int(float64(d)*math.Sqrt(float64(part)/float64(parts))), unit)
}

// partials holds one result for each part of a task, to be summed in a fixed order.
type partials struct {
	terms [][]float64
	ones  []float64
}

func newPartials(parts int) partials {
	p := partials{make([][]float64, parts), make([]float64, parts)}
	for k := range p.ones {
		p.ones[k] = 1
	}
	return p
}

// zeroed returns a part's result, set to n zeros.
func (p partials) zeroed(part, n int) []float64 {
	p.terms[part] = resized(p.terms[part], n)
	clear(p.terms[part])
	return p.terms[part]
}

// sum returns the total, which overwrites the first part.
func (p partials) sum() []float64 {
	if len(p.terms) > 1 {
		Combine(p.terms[0], p.ones, p.terms)
	}
	return p.terms[0]
}
