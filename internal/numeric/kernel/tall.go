package kernel

import (
	"sync"
	"sync/atomic"
)

// tallGrain is the fewest values of a thin operand that repay waking a thread.
const tallGrain = 1 << 15

var tallThreads atomic.Int64

// SetThreads sets how many threads each call of Dot, Combine, Cross and MulAdd may
// use on tall operands; at first it is 1. Their results do not depend on it.
func SetThreads(n int) { tallThreads.Store(int64(n)) }

// tall is a call of a thin kernel, cut by rows into parts that its size alone decides.
type tall struct {
	team    *team
	threads int
	sums    partials

	do           func(t *tall, part, from, to int)
	rows, parts  int
	dst, a, b, m []float64
	p, q         int
	alpha        float64
	weights      []float64
	terms        [][]float64
}

// talls keeps the idle ones. A sync.Pool would drop them at a collection, and the loop must not allocate.
var talls struct {
	sync.Mutex
	idle []*tall
}

func isTall(values int) bool { return values >= 2*tallGrain }

// newTall returns a call on so many rows and values, to be ended by release.
func newTall(rows, values int) (t *tall) {
	talls.Lock()
	if last := len(talls.idle) - 1; last >= 0 {
		t, talls.idle = talls.idle[last], talls.idle[:last]
	}
	talls.Unlock()
	if threads := int(tallThreads.Load()); t == nil || t.threads != threads {
		t = &tall{threads: threads, sums: newPartials(mostParts)}
		t.team = newTeam(threads, func(part, _ int) {
			height := roundUp(ceilDiv(t.rows, t.parts), cacheLine)
			t.do(t, part, min(part*height, t.rows), min((part+1)*height, t.rows))
		})
	}
	t.rows, t.parts = rows, partCount(values, tallGrain)
	return t
}

func (t *tall) run(do func(t *tall, part, from, to int)) {
	t.do = do
	t.team.run(t.parts)
}

// total adds the parts' sums to dst, in their order.
func (t *tall) total(dst []float64) {
	for _, sum := range t.sums.terms[:t.parts] {
		axpy(dst, 1, sum)
	}
}

func (t *tall) release() {
	t.dst, t.a, t.b, t.m = nil, nil, nil, nil
	clear(t.terms)
	talls.Lock()
	talls.idle = append(talls.idle, t)
	talls.Unlock()
}

func dotTall(a, b []float64) float64 {
	t := newTall(len(a), len(a))
	defer t.release()
	t.a, t.b = a, b
	t.run(func(t *tall, part, from, to int) { t.sums.zeroed(part, 1)[0] = dotSerial(t.a[from:to], t.b[from:to]) })
	var sum [1]float64
	t.total(sum[:])
	return sum[0]
}

// combineTall takes few terms.
func combineTall(dst, weights []float64, terms [][]float64) {
	t := newTall(len(dst), len(dst))
	defer t.release()
	t.dst, t.weights, t.terms = dst, append(t.weights[:0], weights...), append(t.terms[:0], terms...)
	t.run(func(t *tall, _, from, to int) {
		var cut [mostTerms][]float64
		for k, term := range t.terms {
			cut[k] = term[from:to]
		}
		combineFew(t.dst[from:to], t.weights, cut[:len(t.terms)])
	})
}

func addCrossTall(dst, a, b []float64, p, q int) {
	t := newTall(len(a)/p, min(len(a), len(b)))
	defer t.release()
	t.a, t.b, t.p, t.q = a, b, p, q
	t.run(func(t *tall, part, from, to int) {
		addCrossSerial(t.sums.zeroed(part, t.p*t.q), t.a[from*t.p:to*t.p], t.b[from*t.q:to*t.q], t.p, t.q)
	})
	t.total(dst)
}

func mulAddTall(dst, base []float64, alpha float64, a, m []float64, p, q int) {
	t := newTall(len(dst)/q, len(dst))
	defer t.release()
	t.dst, t.b, t.alpha, t.a, t.m, t.p, t.q = dst, base, alpha, a, m, p, q
	t.run(func(t *tall, _, from, to int) {
		base := t.b
		if base != nil {
			base = base[from*t.q : to*t.q]
		}
		mulAddSerial(t.dst[from*t.q:to*t.q], base, t.alpha, t.a[from*t.p:to*t.p], t.m, t.p, t.q)
	})
}
