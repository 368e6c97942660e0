package solvekit

import (
	"fmt"
	"hash/crc32"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
)

// DataName names the data in a message.
func (j *Job) DataName() string {
	if j.Asked.HasFile() {
		return j.Asked.Source.Path
	}
	return "the synthetic data"
}

// CheckMagnitude refuses sums of squares whose own squares, which the norm of a
// gradient needs, would leave the range of float64.
func (j *Job) CheckMagnitude(sums ...float64) error {
	for _, sum := range sums {
		if sum != 0 && !(sum > 1e-120 && sum < 1e120) {
			return fault.Input("%s: the values are too large or too small to square safely (a sum of squares is %.1g): "+
				"rescale them to nearer 1", j.DataName(), sum)
		}
	}
	return nil
}

// ReadMatrix reads the small file of a flag, which every agent needs. It counts by
// its contents when the run is resumed.
func (j *Job) ReadMatrix(flag, path string, rows, cols int) (*mat.Dense, error) {
	m, read, err := datafile.ReadMatrix(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	if height, width := m.Dims(); height != rows || width != cols {
		return nil, fault.Input("%s %s is %d x %d, but this problem needs %d x %d: give a matrix of that size",
			flag, path, height, width, rows, cols)
	}
	j.Log.Read(read)
	j.Contents[flag] = Fingerprint(dense.Data(m))
	return m, nil
}

// Fingerprint stands for a file's values in a checkpoint's identity.
func Fingerprint[T any](values []T) string {
	return fmt.Sprintf("contents with checksum %08x", crc32.ChecksumIEEE(memory.Bytes(values)))
}
