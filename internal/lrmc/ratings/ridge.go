package ratings

import (
	"hash/crc64"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Search chooses the one ridge of the methods that need a fixed objective. It talks only along edges.
type Search struct {
	Columns problems.Columns
	IDs     []string // of the columns; they decide what is held out, whoever holds them
	Density float64  // the observed fraction of the whole matrix
	Start   *mat.Dense
	Threads int
	Seed    uint64
	Network *comm.Network
	// Proceed is asked before each update, and ends the search with the same answer on all agents.
	Proceed func() bool
}

// Choice is the result of a Search.
type Choice struct {
	Ridge float64
	Start *mat.Dense // the fit at that ridge
}

// Run holds out a tenth of the entries, and fits the rest with ever less ridge,
// each fit starting from the last. The ridge that predicts the tenth best wins.
func (s Search) Run() (Choice, error) {
	const (
		iterations = 30   // for each fit, at most
		accuracy   = 3e-3 // enough to rank the fits
	)
	// Every column keeps more entries than the rank, if it has them: otherwise even exact data would seem to call for
	// a ridge.
	x, stream := s.Start, dense.NewStream(s.Seed, "hold out")
	kept, held := HoldOut(s.Columns, s.IDs, x.RawMatrix().Cols+1, stream, func() bool { return stream.IntN(10) == 0 })
	problem := problems.NewLRMC(kept, x.RawMatrix().Cols, s.Threads, s.Network)
	stiefel := manifold.NewStiefel(x.Dims())
	best, least, worse := Choice{Start: x}, math.Inf(1), 0
	// A column's xᵀx is about Density·I, which gives the ridge its scale.
	for _, relative := range []float64{16, 8, 4, 2, 1, 0.5, 0.25, 0.12, 0.06, 0.03, 0.01, 0.003, 1e-3, 1e-4, 0} {
		problem.Ridge = relative * s.Density
		method := dprgt.NewAccelerated(dprgt.Config{Manifold: stiefel, Problem: problem, Network: s.Network, Start: x})
		for k := 0; k < iterations && method.Stationarity() > accuracy*min(relative, 1); k++ {
			if !s.Proceed() {
				return best, nil
			}
			_ = method.Step(k) // A failed step leaves a point that merely scores badly.
		}
		x = method.Point()
		s.Network.Sum(dense.Data(x))
		if err := stiefel.Project(x, x); err != nil {
			return Choice{}, err
		}

		// A tie goes to less ridge, so that with nothing held out there is none.
		if misfit := s.misfit(problem, x, held); misfit <= least {
			best, least, worse = Choice{Ridge: problem.Ridge, Start: x}, misfit, 0
		} else if worse++; worse == 3 || worse == 2 && relative <= 1 {
			break
		}
	}
	return best, nil
}

func (s Search) misfit(problem *problems.LRMC, x *mat.Dense, held []shard.Entry) float64 {
	problem.Evaluate(dense.Like(x), x)
	model := Model{
		X: x, V: problem.Coefficients(), RowOffsets: make([]float64, s.Columns.Rows),
		ColumnOffsets: make([]float64, len(s.IDs)),
	}
	total := []float64{model.Misfit(held)}
	s.Network.Sum(total)
	return total[0]
}

// HoldOut divides the entries of a by asking hold, which draws from the stream, but leaves each column so many. The
// stream follows the columns' ids, so the division is the same whichever agent has them.
func HoldOut(a problems.Columns, ids []string, least int, stream *dense.Stream, hold func() bool) (
	kept problems.Columns, held []shard.Entry,
) {
	table := crc64.MakeTable(crc64.ECMA)
	kept = problems.Columns{
		Rows: a.Rows, Start: []int{0}, Index: make([]int32, 0, len(a.Index)), Value: make([]float64, 0, len(a.Index)),
	}
	for column, id := range ids {
		stream.Jump(int(crc64.Checksum([]byte(id), table)))
		spare := a.Start[column+1] - a.Start[column] - least
		for k := a.Start[column]; k < a.Start[column+1]; k++ {
			if spare > 0 && hold() {
				held = append(held, shard.Entry{Row: a.Index[k], Col: int32(column), Value: a.Value[k]})
				spare--
			} else {
				kept.Index, kept.Value = append(kept.Index, a.Index[k]), append(kept.Value, a.Value[k])
			}
		}
		kept.Start = append(kept.Start, len(kept.Index))
	}
	return kept, held
}
