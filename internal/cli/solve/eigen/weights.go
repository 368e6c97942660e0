package eigen

import (
	"fmt"
	"math"
	"slices"

	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/eigen/preprocess"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/numeric/dense"
)

// byLatitude is the word that --weights takes in place of a file.
const byLatitude = "latitude"

// loadWeights sets those of the columns that this agent holds.
func (e *instance) loadWeights() (err error) {
	var all []float64
	switch path := e.options.Weights; path {
	case "":
		return nil
	case byLatitude:
		all, err = e.latitudeWeights()
	default:
		if all, err = e.readWeights(path); err != nil {
			err = fmt.Errorf("--weights: %w", err)
		}
		e.Contents["--weights"] = solvekit.Fingerprint(all)
	}
	if err == nil {
		e.weights = slices.Clone(all[e.first:][:e.held])
	}
	return err
}

// latitudeWeights returns √cos of each column's latitude, by which a cell's variance counts as much as its area.
func (e *instance) latitudeWeights() ([]float64, error) {
	if !e.shape.Grid.HasLatitude() {
		return nil, fault.Input("%s has no grid with a latitude, which --weights latitude needs: "+
			"choose such a variable of a NetCDF file with --dataset, or give the weights in a file", e.DataName())
	}
	latitudes, weights := e.shape.Grid.Latitudes(), make([]float64, e.shape.Cols)
	for j := range weights {
		// The sine is exactly 0 at a pole. A cell with no latitude is none of the field.
		if fromPole := 90 - math.Abs(latitudes[e.cell(j)]); fromPole > 0 {
			weights[j] = math.Sqrt(math.Sin(fromPole * math.Pi / 180))
		}
	}
	return weights, nil
}

// cell returns the place of a column on the grid.
func (e *instance) cell(column int) int {
	if e.shape.Cells == nil {
		return column
	}
	return e.shape.Cells[column]
}

// readWeights returns a file's weight for each column: by name if both have names, and otherwise in order.
func (e *instance) readWeights(path string) ([]float64, error) {
	m, account, err := datafile.ReadMatrix(path)
	if err != nil {
		return nil, err
	}
	e.Log.Read(account)
	weights := dense.Data(m)
	places, err := e.placesOfWeights(path, m.RawMatrix().Rows, len(weights))
	if err != nil {
		return nil, err
	}
	chosen := make([]float64, len(places))
	for j, place := range places {
		if chosen[j] = weights[place]; chosen[j] < 0 {
			return nil, fault.Input("%s gives %s the weight %v: weights must be 0 or more",
				path, preprocess.Column(e.report.Names, j), chosen[j])
		}
	}
	if slices.Max(chosen) == 0 {
		return nil, fault.Input("%s gives every column the weight 0: some must be positive", path)
	}
	return chosen, nil
}

// placesOfWeights returns, for each column, the place of its weight among the count values of a file of so many rows.
func (e *instance) placesOfWeights(path string, rows, count int) ([]int, error) {
	file, err := datafile.Inspect(path, table.Options{})
	if err != nil {
		return nil, err
	}
	var names []string
	if columns, _, _ := file.Select(table.Choice{}); rows == 1 {
		names = file.NamesOf(columns)
	} else if rows == count {
		if names, err = file.RowLabels(0, rows); err != nil {
			return nil, err
		}
	}
	places := table.Positions(e.shape.Cols)
	switch index := rows > 1 && file.LeftOut[file.LabelColumn()] == table.Index; {
	case names != nil && e.report.Names != nil && !index && !slices.Equal(names, e.report.Names):
		file.Names = names
		return file.Named(e.report.Names)
	case e.shape.Grid != nil && count == e.shape.Grid.Cells():
		for j := range places {
			places[j] = e.cell(j)
		}
	case count != len(places):
		return nil, fault.Input("%s has %s, but %s has %s: give one for each, in a row or a column", path,
			phrase.Count(count, "weight", "weights"), e.DataName(), phrase.Count(len(places), "column", "columns"))
	}
	return places, nil
}
