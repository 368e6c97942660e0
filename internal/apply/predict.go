package apply

import (
	"encoding/csv"
	"io"
	"strconv"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/progress"
	"dprg-mpi/internal/ratings"
	"dprg-mpi/internal/results"
	"dprg-mpi/internal/shard"
)

// Predict writes the completed value of each pair in the source, under an lrmc
// model: as a .npy column if npy is set, else as CSV with the ids. Pairs are the
// same way round as in the training file, whether or not that was transposed.
func Predict(w io.Writer, npy bool, dir string, source shard.Source, log *progress.Log) error {
	model, err := results.ReadModel(dir)
	if err != nil {
		return err
	}
	if model.Factors == nil {
		return fault.Input("%s holds a run of %s, and predict needs lrmc: for pca and gevp use transform", dir, model.Summary.Problem)
	}
	warnIfUnfinished(dir, model.Summary, log)
	completion := ratings.Stored(model)
	rows, columns := positions(model.Factors.RowIDs), positions(model.Factors.ColumnIDs)
	locate := func(first, second string) (row, column int) {
		if model.Summary.Settings["transpose"] == true {
			first, second = second, first
		}
		return rows[first] - 1, columns[second] - 1
	}

	var values []float64
	table, unseen := csv.NewWriter(w), 0
	if !npy {
		_ = table.Write([]string{"row", "column", "prediction"}) // Error reports for every Write.
	}
	read, err := datafile.ReadPairs(source.Path, source.Options, func(first, second string) bool {
		row, column := locate(first, second)
		return row >= 0 || column >= 0
	}, func(first, second string) error {
		row, column := locate(first, second)
		if row < 0 || column < 0 {
			unseen++
		}
		value := completion.Predict(row, column)
		if npy {
			values = append(values, value)
			return nil
		}
		return table.Write([]string{datafile.TextCell(first), datafile.TextCell(second), strconv.FormatFloat(value, 'g', -1, 64)})
	})
	if err != nil {
		return err
	}
	log.Read(read)
	if unseen > 0 {
		log.Printf("  pairs with an id that training did not have, answered from the mean and any offsets: %d", unseen)
	}
	if npy {
		return datafile.WriteNPY(w, len(values), 1, values)
	}
	table.Flush()
	return table.Error()
}

// positions counts from 1, so that an unknown id gives 0.
func positions(ids []string) map[string]int {
	found := make(map[string]int, len(ids))
	for k, id := range ids {
		found[id] = k + 1
	}
	return found
}
