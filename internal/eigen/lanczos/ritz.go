package lanczos

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
)

// pair is a locked eigenpair, or a Ritz pair of the active vectors.
type pair struct {
	value, residual, floor float64
	locked                 bool
	index                  int // among those of its kind
}

func (p pairs) at(k int, locked bool) pair {
	return pair{p.values[k], p.residuals[k], p.floors[k], locked, k}
}

func (p pair) relative() float64 {
	return p.residual / max(math.Abs(p.value), p.floor, math.SmallestNonzeroFloat64)
}

// leading returns the Rank largest pairs, largest first.
func (m *Method) leading() []pair {
	var all []pair
	for l, k := 0, 0; len(all) < min(m.Rank, m.count.locked+m.count.solved); {
		if k == m.count.solved || l < m.count.locked && m.locked.values[l] >= m.ritz.values[k] {
			all, l = append(all, m.locked.at(l, true)), l+1
		} else {
			all, k = append(all, m.ritz.at(k, false)), k+1
		}
	}
	return all
}

// decompositionDue spaces the decompositions of a large T, which would outlast the passes between them.
func (m *Method) decompositionDue() bool {
	c := m.count
	return c.solved == 0 || c.pending == 0 || m.full() || c.active-c.solved >= c.active*c.active/8192
}

// decompose finds the Ritz pairs.
func (m *Method) decompose() error {
	n := m.count.active
	news := make([]float64, 2*n+1)
	values, residuals := news[:n], news[n:2*n]
	optim.Decide(m.Network, news, func() {
		news[2*n] = m.noise[0]
		if !m.spectrum.Factor(m.projected, n, m.capacity) {
			news[2*n] = math.NaN()
		}
		for k := range n {
			values[k] = m.spectrum.Values[n-1-k]
			copy(m.vector(k), m.spectrum.Vectors[(n-1-k)*n:][:n])
			residuals[k] = floats.Norm(m.coupling(m.vector(k)), 2)
		}
	})
	if !dense.Finite(news...) {
		return errOverflow
	}
	m.count.solved, m.noise[1] = n, news[2*n]
	copy(m.ritz.values, values)
	copy(m.ritz.residuals, residuals)
	floor := max(m.noise[1], 4*0x1p-52*max(values[0], -values[n-1]))
	for k := range n {
		m.ritz.floors[k] = floor
	}
	return nil
}

func (m *Method) vector(k int) []float64 { return m.vectors[k*m.capacity:][:m.capacity] }

// coupling returns C s: the residual of the Ritz vector V s, in terms of the pending block.
func (m *Method) coupling(s []float64) []float64 {
	c, residual := m.count, make([]float64, m.count.pending)
	for i := range residual {
		residual[i] = floats.Dot(m.projectedRow(c.active + i)[c.coupled:c.active], s[c.coupled:c.active])
	}
	return residual
}

// coefficients returns the pairs' vectors in terms of the first `used` blocks, as Basis.Combine takes them.
// They are zero but on agent 0, so a sum hands them to all.
func (m *Method) coefficients(chosen []pair) (all []float64, used int) {
	offset := blocks(m.count.locked) * width
	used = max(blocks(offset+m.count.solved), 1)
	all = make([]float64, blocks(len(chosen))*used*square)
	for j := 0; j < len(chosen) && m.Network.Rank() == 0; j++ {
		column, p := all[j/width*used*square+j%width:], chosen[j]
		if p.locked {
			column[p.index*width] = 1
			continue
		}
		for i, value := range m.vector(p.index)[:m.count.solved] {
			column[(offset+i)*width] = value
		}
	}
	return all, used
}

// restart shrinks a full basis to its leading Ritz vectors, and keeps the pending block.
func (m *Method) restart() {
	c, first, pending := &m.count, blocks(m.count.locked), m.pendingBlock()
	keep := width * blocks(m.Rank+(c.active-m.Rank)/3)
	chosen, couplings := make([]pair, keep), make([][]float64, keep)
	for k := range chosen {
		chosen[k], couplings[k] = m.ritz.at(k, false), m.coupling(m.vector(k))
	}
	coefficients, used := m.coefficients(chosen)
	m.Network.Sum(coefficients)
	m.basis.Combine(first, 0, used, coefficients)
	copy(m.basis.Block(first+keep/width), m.basis.Block(pending))

	clear(m.projected)
	for k, p := range chosen {
		m.projectedRow(k)[k] = p.value
		for i, value := range couplings[k] {
			m.projectedRow(keep + i)[k] = value
		}
	}
	c.active, c.coupled, c.solved = keep, 0, 0
}

// lock makes the chosen pairs the locked ones.
func (m *Method) lock(chosen []pair) {
	coefficients, used := m.coefficients(chosen)
	m.Network.Sum(coefficients)
	m.basis.Combine(0, 0, used, coefficients)
	for k, p := range chosen {
		m.locked.values[k], m.locked.residuals[k], m.locked.floors[k] = p.value, p.residual, p.floor
	}
	m.count.locked = len(chosen)
}
