package eigen

import (
	"fmt"

	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/manifold"
)

// chooseRank finds a rank that is sure to explain the share of --variance, by ever wider sketches. Their eigenvalues
// are too low, so the rank may be a little too high: Finish drops the components that turn out not to be needed.
func (e *instance) chooseRank() error {
	d := e.shape.Cols
	for e.rank = min(8, d); ; e.rank = min(2*e.rank, d) {
		if err := e.CheckShape(d, e.rank, "columns"); err != nil {
			return fmt.Errorf("--variance %v needs a rank of %d or more: %w", *e.options.Variance, e.rank, err)
		}
		e.Transport.Sync() // Only some agents may lack the memory.
		values, err := e.counted(pencil.Largest(manifold.NewStiefel(d, e.rank), e.store).Sketch(e.Network, e.Asked.Seed))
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
