package results

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"unique"

	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// ScoreColumns is the first components of a folder's scores.
type ScoreColumns struct {
	Columns   [][]float64
	Labels    []string // nil unless every row has one
	LabelName string
}

// ReadScores reads at most so many components of all rows, whether one agent wrote them or each its own.
func ReadScores(dir string, summary *Summary, components int) (*ScoreColumns, error) {
	exists := func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	}
	stems := []string{"scores"}
	if !exists("scores.npy") {
		if stems = nil; !exists("scores-0.npy") {
			return nil, fault.Input("%s holds no scores: run pca with --scores", dir)
		}
		for agent := range summary.Agents {
			stems = append(stems, fmt.Sprint("scores-", agent))
		}
	}
	s := &ScoreColumns{Columns: make([][]float64, min(components, max(len(summary.Eigenvalues), 1)))}
	for _, stem := range stems {
		path := filepath.Join(dir, stem)
		if err := s.readValues(path + ".npy"); err != nil {
			return nil, fault.Input("%s.npy: %w: use the folder as the solve wrote it", path, err)
		}
		if !exists(stem + ".csv") {
			continue
		}
		if err := s.readLabels(path + ".csv"); err != nil {
			return nil, err
		}
	}
	if len(s.Columns[0]) == 0 {
		return nil, fault.Input("the scores in %s have no rows: use the folder as the solve wrote it", dir)
	}
	if len(s.Labels) != len(s.Columns[0]) {
		s.Labels = nil
	}
	return s, nil
}

// readValues holds one row of the file at a time.
func (s *ScoreColumns) readValues(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return npy.Unusable("cannot be read")
	}
	defer file.Close() //nolint:errcheck // It is only read.
	r := bufio.NewReaderSize(file, 1<<16)
	h, err := npy.ReadHeader(r)
	if err != nil || h.Type != "f8" || h.Fortran || len(h.Shape) != 2 || h.Shape[1] < len(s.Columns) {
		return npy.Unusable("is no table of this run's scores")
	}
	stored, row := make([]float64, len(s.Columns)), make([]float64, len(s.Columns))
	for range h.Shape[0] {
		if _, err = io.ReadFull(r, memory.Bytes(stored)); err == nil {
			_, err = r.Discard(8 * (h.Shape[1] - len(row)))
		}
		if err != nil {
			return npy.Unusable("is cut short")
		}
		npy.Types[h.Type].Decode(row, memory.Bytes(stored), h.BigEndian)
		for k, value := range row {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return npy.Unusable("holds a value that is NaN or infinite")
			}
			s.Columns[k] = append(s.Columns[k], value)
		}
	}
	return nil
}

func (s *ScoreColumns) readLabels(path string) error {
	return readRows(path, func(header []string) bool {
		s.LabelName = phrase.FromCell(header[0])
		return len(header) > 1 && header[1] == "pc1"
	}, "a label and then pc1", func(cells []string) error {
		// A cell would keep its whole line alive.
		s.Labels = append(s.Labels, unique.Make(phrase.FromCell(cells[0])).Value())
		return nil
	})
}
