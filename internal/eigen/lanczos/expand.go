package lanczos

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

func (m *Method) pendingBlock() int { return blocks(m.count.locked) + blocks(m.count.active) }

func (m *Method) full() bool { return width*m.pendingBlock() == m.capacity }

// room is the columns that a new block can have.
func (m *Method) room() int { return min(width, m.Dim-m.count.locked-m.count.active) }

// beginStage drops the active vectors, and makes the first pending block: at random, or from sums of a guess's columns.
func (m *Method) beginStage(guess *mat.Dense) error {
	m.count = counters{locked: m.count.locked, draws: m.count.draws}
	m.count.pending, m.noise = m.room(), [2]float64{}
	clear(m.projected)
	start := m.basis.Block(m.pendingBlock())
	clear(start) // Zero columns are drawn at random.
	if guess != nil {
		m.count.guessed = 1
		if m.Operator.metric != nil {
			guess = m.Operator.metric.toEuclidean(guess)
		}
		for i := range m.rows {
			for j, value := range guess.RawRowView(m.first + i) {
				start[i*width+j%width] += value
			}
		}
	}
	_, _, err := m.orthonormalize(0)
	return err
}

// expand multiplies the pending block, which becomes active, and makes the next of what is new in the product.
func (m *Method) expand() error {
	c, at := &m.count, m.pendingBlock()
	copy(m.block[m.first*width:], m.basis.Block(at))
	m.Network.Spread(m.block, width)
	m.Operator.part.Apply(m.images[:m.Dim*width], m.block[:m.Dim*width], width)
	if m.Operator.inverse == nil {
		m.Network.SumSlice(m.images, width)
	}

	old, near := c.active, blocks(c.locked)+c.coupled/width
	c.active, c.coupled = c.active+c.pending, old
	c.pending = m.room()
	along, coupling, err := m.split(m.images[m.first*width:][:m.rows*width], near)
	if err != nil {
		return err
	}
	m.record(old, along)
	for i := range c.pending {
		row := m.projectedRow(c.active + i)
		clear(row)
		copy(row[old:], coupling[i*width:][:width])
	}
	return nil
}

func (m *Method) projectedRow(i int) []float64 { return m.projected[i*m.capacity:][:m.capacity] }

// record adds the newest diagonal block to T, given the product's coefficients along the basis. Symmetry
// foretold the others, so what they differ by measures the rounding in a product.
func (m *Method) record(old int, along []float64) {
	active := along[blocks(m.count.locked)*square:]
	for j := range m.count.active - old {
		row, squares, leak := m.projectedRow(old+j), 0.0, 0.0
		for i := range m.count.active {
			mirror := row[i]
			if i >= old {
				mirror = active[(old+j)*width+i-old]
				row[i] = (active[i*width+j] + mirror) / 2
			}
			apart := active[i*width+j] - mirror
			squares += apart * apart
		}
		// A locked vector is not exact. This is what its error adds to an eigenvalue.
		for l, value := range m.locked.values[:m.count.locked] {
			if size := math.Abs(along[l*width+j]); size > 0 {
				leak += size * size / max(math.Abs(value), size)
			}
		}
		m.noise[0] = max(m.noise[0], math.Sqrt(squares)+leak)
	}
}

// split makes the pending block from a product, as orthonormalize describes.
func (m *Method) split(product []float64, near int) (along, coupling []float64, err error) {
	at := m.pendingBlock()
	if m.count.pending == width {
		copy(m.basis.Block(at), product)
		return m.orthonormalize(near)
	}
	// Less than a block of the space is left, and any vectors will span that.
	if clear(m.basis.Block(at)); m.count.pending > 0 {
		if _, _, err = m.orthonormalize(0); err != nil {
			return nil, nil, err
		}
	}
	copy(m.basis.Block(at+1), product)
	sums := m.sums[:(at+1)*square]
	m.basis.Cross(sums, 0, at+1, at+1)
	if m.Network.Sum(sums); !dense.Finite(sums...) {
		return nil, nil, errOverflow
	}
	return sums[:at*square], sums[at*square:], nil
}

// orthonormalize replaces the pending block W by an orthonormal Q that is orthogonal to the blocks V before it,
// with W = V·along + Q·coupling. Columns of Q that W leaves open are random.
//
// A round is one of block Gram-Schmidt and Cholesky QR, with a single sum. The first takes only the blocks from
// near on, which hold all but rounding. The last takes all, and finds little to mend; as a rule it is the second.
func (m *Method) orthonormalize(near int) (along, coupling []float64, err error) {
	const mostRounds = 20
	at, n := m.pendingBlock(), m.count.pending
	along, coupling = make([]float64, at*square), make([]float64, square)
	var lost [width]int // how often a column was lost in cancellation
	for j := range n {
		coupling[j*width+j] = 1
	}
	for from, round := near, 0; round < mostRounds; from, round = 0, round+1 {
		sums := m.sums[:(at+1-from)*square]
		m.basis.Cross(sums, from, at+1, at)
		if m.Network.Sum(sums); !dense.Finite(sums...) {
			break
		}
		h, gram := sums[:len(sums)-square], sums[len(sums)-square:]
		if m.replaceEmpty(gram, coupling, &lost) {
			continue
		}
		f := factorBlock(gram, h, n)
		addProduct(along[from*square:], 1, h, coupling)
		coupling = product(f.r[:], coupling)
		step := make([]float64, len(sums))
		addProduct(step[:len(h)], -1, h, f.inverse[:])
		copy(step[len(h):], f.inverse[:])
		m.basis.Combine(at, from, at+1, step)
		if from == 0 && f.mild {
			return along, coupling, nil
		}
		for j, was := range f.lost {
			if was {
				lost[j]++
			}
		}
	}
	return nil, nil, errOverflow
}

// replaceEmpty draws anew the pending columns that have nothing outside the basis, and reports whether there were any.
// The numbers depend on the seed and the row, and not on which agent holds it.
func (m *Method) replaceEmpty(gram, coupling []float64, lost *[width]int) bool {
	var empty []int
	for j := range m.count.pending {
		if gram[j*width+j] < 1e-280 || lost[j] >= 3 {
			empty, lost[j] = append(empty, j), 0
			clear(coupling[j*width:][:width])
		}
	}
	if empty == nil {
		return false
	}
	stream, block := dense.NewStream(m.Seed, "lanczos"), m.basis.Block(m.pendingBlock())
	for i := range m.rows {
		stream.Jump(m.count.draws*m.Dim + m.first + i)
		for _, j := range empty {
			block[i*width+j] = stream.NormFloat64()
		}
	}
	m.count.draws++
	return true
}

// addProduct adds scale·a·b to dst, where b is width x width. It is plain Go, which rounds alike on all agents.
func addProduct(dst []float64, scale float64, a, b []float64) {
	for i := 0; i < len(a); i += width {
		for k, value := range a[i:][:width] {
			floats.AddScaled(dst[i:][:width], scale*value, b[k*width:][:width])
		}
	}
}

func product(a, b []float64) []float64 {
	dst := make([]float64, len(a))
	addProduct(dst, 1, a, b)
	return dst
}
