package results

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/message/fault"
)

// Row is a line of trace.csv. Its Distance is NaN, and an empty cell, where the truth is unknown.
type Row [7]float64

// The places in a Row.
const (
	Iteration = iota
	Elapsed
	Rounds
	Objective
	GradNorm
	ConsensusError
	Distance
)

var traceHeader = []string{"iteration", "seconds", "rounds", "objective", "grad_norm", "consensus_error", "distance"}

func writeTrace(w io.Writer, trace []Row) error {
	if _, err := fmt.Fprintln(w, strings.Join(traceHeader, ",")); err != nil {
		return err
	}
	for _, row := range trace {
		distance := ""
		if !math.IsNaN(row[Distance]) {
			distance = fmt.Sprint(row[Distance])
		}
		if _, err := fmt.Fprintf(w, "%.0f,%.6f,%.0f,%v,%v,%v,%s\n", row[Iteration], row[Elapsed], row[Rounds],
			row[Objective], row[GradNorm], row[ConsensusError], distance); err != nil {
			return err
		}
	}
	return nil
}

// ReadTrace reads the trace of a result folder.
func ReadTrace(dir string) ([]Row, error) {
	var trace []Row
	err := readTable(filepath.Join(dir, traceFile), traceHeader, func(cells []string) (err error) {
		row := Row{Distance: math.NaN()}
		for k := 0; k < len(row) && err == nil; k++ {
			if k != Distance || cells[k] != "" {
				row[k], err = strconv.ParseFloat(cells[k], 64)
			}
		}
		trace = append(trace, row)
		return err
	})
	return trace, err
}

// readTable reads a CSV file of our own writing. Later columns may be added to one.
func readTable(path string, header []string, each func(cells []string) error) error {
	fits := func(cells []string) bool {
		return len(cells) >= len(header) && slices.Equal(cells[:len(header)], header)
	}
	return readRows(path, fits, strings.Join(header, ","), each)
}

// readRows is readTable for a header that varies.
func readRows(path string, fits func(header []string) bool, want string, each func(cells []string) error) error {
	const remedy = "use the folder as the solve wrote it"
	file, err := os.Open(path)
	if err != nil {
		return fault.Input("%w: %s", err, remedy)
	}
	defer file.Close() //nolint:errcheck // It is only read.
	reader := csv.NewReader(file)
	if cells, err := reader.Read(); err != nil || !fits(cells) {
		return fault.Input("%s, line 1: the header is not %s: %s", path, want, remedy)
	}
	for line := 2; ; line++ {
		cells, err := reader.Read()
		if err == nil {
			err = each(cells)
		}
		if errors.Is(err, io.EOF) && line > 2 {
			return nil
		} else if err != nil {
			return fault.Input("%s, line %d: %w: %s", path, line, err, remedy)
		}
	}
}
