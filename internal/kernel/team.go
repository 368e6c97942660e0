package kernel

import (
	"sync"
	"sync/atomic"
)

// A team runs the numbered parts of one task on several threads. Which worker takes which part
// varies, so a part's result must not depend on it.
//
// Its goroutines last for one run, so nothing spins or needs closing. The runtime recycles them, and
// the functions are bound once, so a run allocates nothing.
type team struct {
	threads      int
	task         func(part, worker int)
	help         func()
	parts        int
	next, joined atomic.Int64
	done         sync.WaitGroup
}

func newTeam(threads int, task func(part, worker int)) *team {
	t := &team{threads: max(threads, 1), task: task}
	t.help = func() {
		t.work(int(t.joined.Add(1)))
		t.done.Done()
	}
	return t
}

// workers is the number of threads that run(parts) uses.
func (t *team) workers(parts int) int { return min(t.threads, parts) }

// run returns when all parts are done. The caller is worker 0.
func (t *team) run(parts int) {
	t.parts = parts
	t.next.Store(0)
	t.joined.Store(0)
	for range t.workers(parts) - 1 {
		t.done.Add(1)
		go t.help()
	}
	t.work(0)
	t.done.Wait()
}

func (t *team) work(worker int) {
	for {
		part := int(t.next.Add(1)) - 1
		if part >= t.parts {
			return
		}
		t.task(part, worker)
	}
}

// partCount is how many parts of at least grain to cut work into. It is a power of two, which the
// usual thread counts divide.
func partCount(work, grain int) int {
	const most = 64
	parts := 1
	for parts < most && 2*parts*grain <= work {
		parts *= 2
	}
	return parts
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
