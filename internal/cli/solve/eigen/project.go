package eigen

import (
	"fmt"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/eigen/preprocess"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/collective"
)

// reread returns the products of this agent's prepared rows with x, for a store that may have kept only AᵀA.
// lengths is as in preprocess.Scorer. Every agent calls it.
func (e *instance) reread(x []float64, lengths func(float64)) (products []float64, err error) {
	r := len(x) / e.shape.Cols
	changed := fault.Input("%s changed during the run: run again on a file that stays as it is", e.DataName())
	open := func(shape shard.Shape) (shard.Sink, error) {
		if shape.Rows != e.shape.Rows || shape.Cols != e.shape.Cols {
			return nil, changed
		}
		products = make([]float64, 0, shape.Rows*r)
		scorer := preprocess.NewScorer(shape, preprocess.Columns(e.Result.Scaling), x,
			func(scores []float64) { products = append(products, scores...) })
		scorer.Lengths = lengths
		return scorer, nil
	}
	report, err := shard.Rows(e.Transport, e.source(), func(shape shard.Shape) (shard.Sink, error) {
		return preprocess.NewStage(shape, e.options.Log1p, open)
	})
	if err == nil && report.Checksum != e.report.Checksum {
		err = changed
	}
	return products, err
}

// project returns the products of the prepared rows with this agent's rows of x: those of its own rows or,
// on the short side, of all. Every agent calls it.
func (e *instance) project(x []float64) ([]float64, error) {
	rows := e.shape.Rows
	if err := e.CheckRoom(fmt.Sprintf("the scores of %d rows", rows), float64(rows)*float64(e.rank)); err != nil {
		return nil, err
	}
	e.Transport.Sync() // Only some agents may lack the memory.
	if e.features != nil {
		return e.shortScores(x, e.rank), nil
	}
	lacking := 0
	scores := e.store.Scores(x, e.rank)
	if scores == nil {
		lacking = 1
	}
	if collective.Total(e.Transport, lacking) == 0 {
		return scores, nil
	}
	return e.reread(x, nil)
}
