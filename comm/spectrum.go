package comm

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// extremeEigenvalues returns the ends of W's spectrum on the vectors that sum to zero.
func (g *Graph) extremeEigenvalues() (second, least float64) {
	n, edges, degree := g.Agents(), 0, 0
	for _, list := range g.neighbours {
		edges += len(list)
		degree = max(degree, len(list))
	}
	edges /= 2
	wave := func(angle float64) float64 { return (1 + 2*math.Cos(angle/float64(n))) / 3 }
	switch {
	case edges == n*(n-1)/2: // W is the exact mean.
		return 0, 0
	// Rings and paths have closed forms, and would take Lanczos n steps.
	case degree == 2 && edges == n:
		return wave(2 * math.Pi), wave(2 * math.Pi * float64(n/2))
	case degree == 2:
		return wave(math.Pi), wave(math.Pi * float64(n-1))
	}
	return g.lanczos()
}

// lanczos runs the three-term recurrence until both ends settle. It keeps three
// vectors: lost orthogonality only repeats eigenvalues, and does not move the ends.
func (g *Graph) lanczos() (second, least float64) {
	n := g.Agents()
	previous, current, next := make([]float64, n), make([]float64, n), make([]float64, n)
	ones := slices.Repeat([]float64{1}, n)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range next {
		next[i] = random.NormFloat64()
	}
	var diagonal, beside []float64
	for check := 16; ; {
		floats.AddConst(-dot(next, ones)/float64(n), next)
		norm := math.Sqrt(dot(next, next))
		if exhausted := norm < 1e-12; exhausted || len(diagonal) == check {
			values := slices.Clone(diagonal)
			gonum.Implementation{}.Dsterf(len(values), values, slices.Clone(beside[1:]))
			moved := math.Abs(values[0]-least) + math.Abs(values[len(values)-1]-second)
			least, second = values[0], values[len(values)-1]
			if exhausted || moved < 1e-12 || check > 8*n {
				return second, least
			}
			check *= 2
		}
		floats.Scale(1/norm, next)
		previous, current, next = current, next, previous
		for i, list := range g.neighbours {
			next[i] = current[i] - norm*previous[i]
			for _, j := range list {
				next[i] += g.weight(i, j) * (current[j] - current[i])
			}
		}
		alpha := dot(next, current)
		floats.AddScaled(next, -alpha, current)
		diagonal, beside = append(diagonal, alpha), append(beside, norm)
	}
}

// dot adds in a fixed order, so that every rank finds the same spectrum.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
