package apply

import (
	"io"

	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/fault"
)

// Predict writes the completed value of each pair in the source: as a .npy column, or as CSV with the ids.
func Predict(w io.Writer, r Request) error {
	if r.Source.DropColumns != nil {
		return fault.Input("predict reads two fields: name them with --columns, in place of --drop-columns")
	}
	c, err := r.openCompletion("predict")
	if err != nil {
		return err
	}
	pairs := datafile.Pairs{
		Path: r.Source.Path, Options: r.Source.Options, Columns: r.Source.Columns, Fields: r.Source.Trained.Fields,
		Known: func(first, second string) bool { return c.first.position(first) >= 0 || c.second.position(second) >= 0 },
	}
	if data := c.summary.Data; data != nil {
		pairs.TextIDs = data.TextIDs
	}
	var values []float64
	add := func(_, _ string, value float64) error {
		values = append(values, value)
		return nil
	}
	finish := func() error { return npy.Write(w, len(values), 1, values) }
	if !r.wantsNPY() {
		table := newPredictions(w)
		add, finish = table.add, table.close
	}

	read, err := pairs.Read(func(first, second string) error {
		return add(first, second, c.answer(c.first.find(first), c.second.find(second)))
	})
	if err != nil {
		return err
	}
	r.Log.Read(read)
	c.report(r.Log, "pairs with an id that training did not have, answered")
	return finish()
}
