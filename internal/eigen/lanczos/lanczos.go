// Package lanczos finds the largest eigenpairs of a symmetric matrix that is the sum of the agents' parts,
// by block Lanczos with thick restarts. docs/lanczos.md describes the method.
//
// Every agent holds a slice of the rows of an orthonormal basis, whose columns are of three kinds:
//
//	locked   eigenvectors of an earlier stage, padded with zeros to whole blocks
//	active   vectors V that have been multiplied: M V = V T + Q C, but for rounding and locked vectors
//	pending  the block Q, which is multiplied next
//
// All sums travel along the edges. Agent 0 alone decomposes T and tells the others, since unlike processors
// could choose unlike signs.
package lanczos

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/spmd"
)

const (
	width  = kernel.BlockWidth
	square = width * width
	// spare is the columns that the basis has beyond twice the rank.
	spare = 12 * width
	// invertedMargin tightens the tolerance for an inverse, whose residuals understate those of the matrix.
	// Its steps are few, and need no pass over the data.
	invertedMargin = 1e-5
)

// Config must be the same for all agents, but for Operator, Network and Threads.
type Config struct {
	Operator  Operator
	Network   *comm.Network
	Dim, Rank int
	Tolerance float64 // of the residuals, each relative to its own eigenvalue
	Seed      uint64
	Threads   int
	Points    bool // every sample must have its Point
	Altered   bool // the operator shares only its eigenvectors with the problem, so the loop must take the samples
}

// Method is an spmd.Method. Start it, or restore its State, before anything else.
type Method struct {
	Config
	first, rows int // this agent's slice
	capacity    int // the most locked and active columns, counting the padding
	basis       *kernel.Basis
	count       counters
	// projected has T in its lower triangle, and below that C. Its rows are capacity long.
	projected    []float64
	locked, ritz pairs // of the locked vectors and of T, largest first
	// noise[0] is the largest error seen in a product of this stage, and noise[1] that as of the last decomposition.
	noise [2]float64
	// vectors has T's leading eigenvectors, in rows of capacity values, on agent 0.
	vectors []float64

	stored        [storedCounters]float64
	spectrum      kernel.Spectrum
	block, images []float64 // d x width, padded for the network
	sums          []float64
	point         *mat.Dense
	failed        bool
}

// counters are the integers of the state.
type counters struct {
	locked, active int
	pending        int // less than a block only once the basis fills the whole space
	coupled        int // the first active column at which C is not zero
	solved         int // the order of T when it was last decomposed
	draws          int // of random blocks
	guessed        int // 1 if this stage began at the user's guess, and not at random
}

const storedCounters = 7

func (c *counters) fields() [storedCounters]*int {
	return [...]*int{&c.locked, &c.active, &c.pending, &c.coupled, &c.solved, &c.draws, &c.guessed}
}

// pairs are eigenvalues, with the norms of their residuals and the least that rounding lets those be.
type pairs struct{ values, residuals, floors []float64 }

func newPairs(n int) pairs { return pairs{make([]float64, n), make([]float64, n), make([]float64, n)} }

func blocks(columns int) int { return (columns + width - 1) / width }

func capacity(dim, rank int) int {
	if most := width * blocks(2*rank+spare); dim >= most+width {
		return most
	}
	return width * (blocks(dim) + 2) // The basis will fill the space, and never restart.
}

// Need is the memory that the method takes on this agent: for the answer, the blocks in transit and T,
// and for its rows of a full basis.
func Need(dim, rank int, network *comm.Network) memory.Need {
	_, rows := network.Slice(dim)
	n := float64(capacity(dim, rank))
	return memory.Values(float64(dim)*float64(rank+2*width)+5*n*n, (n+2*width)*float64(rows))
}

// New returns a method with an empty basis.
func New(c Config) (*Method, error) {
	if c.Operator.inverse != nil {
		c.Tolerance *= invertedMargin
	}
	m := &Method{Config: c, capacity: capacity(c.Dim, c.Rank)}
	m.first, m.rows = c.Network.Slice(c.Dim)
	m.basis = kernel.NewBasis(m.rows, m.capacity/width+2, c.Threads)
	m.projected, m.vectors = make([]float64, (m.capacity+width)*m.capacity), make([]float64, m.capacity*m.capacity)
	m.locked, m.ritz = newPairs(c.Rank), newPairs(m.capacity)
	padded := c.Network.Padded(c.Dim) * width
	m.block, m.images = memory.Make[float64](padded), memory.Make[float64](padded)
	m.sums = make([]float64, (m.capacity+2*width)*width)
	return m, nil
}

// Start makes the passes that give the first Rank vectors, and returns their number. guess may be nil.
func (m *Method) Start(guess *mat.Dense) (passes int, err error) {
	if err = m.beginStage(guess); err == nil {
		err = m.advance()
	}
	m.save()
	return blocks(m.count.active), err
}

var errOverflow = errors.New("a product with the matrix is not finite")

// Step makes one pass over the data, or a few if it begins a stage. It fails on all agents or on none.
func (m *Method) Step(int) (err error) {
	m.load()
	defer m.save()
	switch plan := m.plan(); {
	case plan.done:
		m.Network.Sum(make([]float64, 1)) // A request to halt must still travel.
		return nil
	case plan.newStage:
		m.lock(plan.keep)
		err = m.beginStage(nil)
	case m.full():
		m.restart()
	}
	if err == nil {
		err = m.advance()
	}
	m.failed = err != nil
	return err
}

// advance adds a block to the basis, or as many as make Rank vectors.
func (m *Method) advance() error {
	for more := true; more; more = m.count.locked+m.count.active < m.Rank {
		if err := m.expand(); err != nil {
			return err
		}
	}
	if m.decompositionDue() {
		return m.decompose()
	}
	return nil
}

// State leaves out the scratch, so its size is about that of the basis.
func (m *Method) State() [][]float64 {
	return [][]float64{
		m.stored[:], m.noise[:], m.locked.values, m.locked.residuals, m.locked.floors, m.ritz.values, m.ritz.residuals,
		m.ritz.floors, m.projected, m.vectors, m.basis.Data()[:m.rows*(m.capacity+width)],
	}
}

// load takes the counters from State's storage, which a resumed run has written.
func (m *Method) load() {
	for k, field := range m.count.fields() {
		*field = int(m.stored[k])
	}
}

func (m *Method) save() {
	for k, field := range m.count.fields() {
		m.stored[k] = float64(*field)
	}
}

// Measure is the loop's question of how the run stands. Where rounding could matter to the answer, the
// residuals of the recurrence are not to be trusted, and the loop is left to compute the true ones.
func (m *Method) Measure(s *spmd.Sample) (filled, done bool) {
	m.load()
	plan := m.plan()
	if m.Altered || m.Operator.inverse != nil || m.failed || plan.done && !plan.certain {
		return false, plan.done
	}
	*s = spmd.Sample{}
	agents := float64(m.Network.Size())
	for _, p := range m.leading() {
		s.Objective -= p.value / (2 * agents)
		s.GradientNorm = math.Hypot(s.GradientNorm, p.residual/agents)
		s.Stationarity = math.Hypot(s.Stationarity, p.relative())
	}
	if m.Points {
		s.Point = m.Point()
	}
	return true, plan.done
}

// Values returns the eigenvalues of Point's columns, or nil if a product with the data would tell them better.
func (m *Method) Values() (values []float64) {
	if m.load(); !m.plan().certain {
		return nil
	}
	for _, p := range m.leading() {
		values = append(values, p.value)
	}
	return values
}

// Point returns the best eigenvectors so far, largest first. All agents call it, and get the same.
// It feeds no iterate, and while the run may go on it leaves the edges alone.
func (m *Method) Point() *mat.Dense {
	m.load()
	if m.point == nil {
		m.point = mat.NewDense(m.Dim, m.Rank, memory.Make[float64](m.Dim*m.Rank))
	}
	x, r, plan := dense.Data(m.point), m.Rank, m.plan()
	coefficients, used := m.coefficients(m.leading())
	m.Network.Total(coefficients)
	for j := 0; j*used*square < len(coefficients); j++ {
		free := m.capacity/width + 1
		m.basis.Combine(free, 0, used, coefficients[j*used*square:][:used*square])
		clear(m.block)
		copy(m.block[m.first*width:], m.basis.Block(free))
		if plan.certain {
			m.Network.Spread(m.block, width) // The run is over, and this is far cheaper than a collective.
		} else {
			m.Network.Total(m.block)
		}
		for i := range m.Dim {
			copy(x[i*r:][j*width:r], m.block[i*width:][:width])
		}
	}
	if m.Operator.inverse != nil && !m.failed && plan.done {
		m.Operator.inverse.purify(m.point)
	} else if m.Operator.metric != nil {
		m.Operator.metric.fromEuclidean(m.point)
	}
	return m.point
}
