package eigen

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/manifold"
)

// chooseRank finds a rank that is sure to explain the share of --variance, by ever wider sketches. Their eigenvalues
// are too low, so the rank may be a little too high: Finish drops the components that turn out not to be needed.
func (e *instance) chooseRank() error {
	d := e.dim()
	if e.options.Gram && e.negativesMatter() {
		return e.chooseRankOfIndefinite()
	}
	for e.rank = min(8, d); ; e.rank = min(2*e.rank, d) {
		if err := e.CheckShape(d, e.rank, "columns"); err != nil {
			return fmt.Errorf("--variance %v needs a rank of %d or more: %w", *e.options.Variance, e.rank, err)
		}
		e.Transport.Sync() // Only some agents may lack the memory.
		sketch := pencil.Largest(manifold.NewStiefel(d, e.rank), e.matrix())
		values, err := e.counted(sketch.Sketch(e.Network, e.Asked.Seed))
		if err != nil {
			return err
		}
		if needed := e.explaining(values); needed < len(values) || len(values) == d {
			e.rank, e.manifold = needed, manifold.NewStiefel(d, needed)
			return nil
		}
	}
}

// explaining returns how many of the problem's largest eigenvalues explain the share of --variance, or else all.
func (e *instance) explaining(values []float64) int {
	const slack = 1e-12 // The whole is explained only to rounding.
	missing := *e.options.Variance * (1 - slack) * e.stats.Energy / e.agents()
	for k, value := range values {
		if missing -= value; missing <= 0 {
			return k + 1
		}
	}
	return len(values)
}

// negativesMatter reports whether the matrix of --gram has negative eigenvalues that could add up to a noticeable
// part of its trace, which is then not its variance. A short Krylov sequence shows the least one.
func (e *instance) negativesMatter() bool {
	const steps, noticeable = 48, 1e-4
	d := e.dim()
	basis, image := make([]float64, 0, steps*d), make([]float64, d)
	dense.NewStream(e.Asked.Seed, "negative").Normal(image)
	projected, n := make([]float64, steps*steps), 0
	for before := 0.0; n < min(steps, d) && floats.Norm(image, 2) > 1e-8*before; n++ {
		basis = append(basis, floats.ScaleTo(image, 1/floats.Norm(image, 2), image)...)
		e.store.Apply(image, basis[n*d:], 1)
		e.Network.Sum(image)
		before = floats.Norm(image, 2)
		for k := range 2 * (n + 1) { // Gram-Schmidt, twice
			vector := basis[k%(n+1)*d:][:d]
			part := floats.Dot(vector, image)
			floats.AddScaled(image, -part, vector)
			projected[n*steps+k%(n+1)] += part
		}
	}
	_, _ = e.counted(nil, n, nil)
	var spectrum kernel.Spectrum
	least := []float64{0}
	if e.Network.Rank() == 0 && spectrum.Factor(projected, n, steps) {
		least[0] = spectrum.Values[0]
	}
	e.Network.Sum(least)
	return -least[0]*float64(d) > noticeable*max(e.stats.Energy, 0)
}

// wholeSpectrumOrder is the largest order at which all eigenvalues are found, in about a minute.
const wholeSpectrumOrder = 5000

// chooseRankOfIndefinite takes the variance to be the sum of the positive eigenvalues, which needs them all.
func (e *instance) chooseRankOfIndefinite() error {
	d := e.dim()
	if d > wholeSpectrumOrder {
		return fault.Input("%s has negative eigenvalues, so its trace is no total variance, and above %d rows "+
			"they are too many to add up: give --rank in place of --variance", e.DataName(), wholeSpectrumOrder)
	}
	if err := e.CheckRoom(fmt.Sprintf("all eigenvalues of %d x %d", d, d), 5*float64(d)*float64(d)); err != nil {
		return err
	}
	e.Transport.Sync() // Only some agents may lack the memory.
	unit, whole, values := make([]float64, d*d), make([]float64, d*d), make([]float64, d)
	for i := range d {
		unit[i*d+i] = 1 / e.agents()
	}
	e.store.Apply(whole, unit, d)
	e.Network.Sum(whole)
	var spectrum kernel.Spectrum
	if e.Network.Rank() == 0 && spectrum.Factor(whole, d, d) {
		copy(values, spectrum.Values)
	}
	e.Network.Sum(values)
	rounding := 1e-12 * floats.Norm(values, math.Inf(1))
	positive := slices.DeleteFunc(values, func(value float64) bool { return value <= rounding })
	if len(positive) == 0 {
		return fault.Input("%s has no positive eigenvalue, and so no variance to explain: "+
			"give --rank in place of --variance", e.DataName())
	}
	slices.Reverse(positive)
	e.stats.Energy, e.ofPositive = floats.Sum(positive)*e.agents(), true
	e.rank = e.explaining(positive)
	e.manifold = manifold.NewStiefel(d, e.rank)
	return nil
}
