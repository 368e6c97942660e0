package npy

import (
	"bytes"
	"errors"
	"os"
	"slices"

	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
)

// ReadFile returns the matrix of finite numbers in a file, row-major. A vector is one column.
func ReadFile(path string) (rows, cols int, data []float64, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return 0, 0, nil, fault.Input("%s: cannot be read: %v", path, errors.Unwrap(err))
	}
	if rows, cols, data, err = decode(content); err != nil {
		return 0, 0, nil, fault.Input("%s: %v", path, err)
	}
	return rows, cols, data, nil
}

func decode(content []byte) (rows, cols int, data []float64, err error) {
	h, err := ReadHeader(bytes.NewReader(content))
	if err != nil {
		return 0, 0, nil, err
	}
	if len(h.Shape) == 0 || len(h.Shape) > 2 || slices.Contains(h.Shape, 0) {
		return 0, 0, nil, Unusable("holds no matrix")
	}
	rows, cols = h.Shape[0], append(h.Shape, 1)[1]
	element, stored := Types[h.Type], content[h.Offset:]
	if promised := float64(rows) * float64(cols) * float64(element.Size); promised > float64(len(stored)) {
		return 0, 0, nil, truncated
	} else if promised < float64(len(stored)) {
		return 0, 0, nil, Unusable("holds more data than its header declares; save one array to a file")
	}
	data = make([]float64, rows*cols)
	aligned := memory.Bytes(make([]float64, len(stored)/8+1))
	element.Decode(data, aligned[:copy(aligned, stored)], h.BigEndian)
	if slices.ContainsFunc(data, func(value float64) bool { return value-value != 0 }) {
		return 0, 0, nil, Unusable("holds a value that is NaN or infinite")
	}
	if h.Fortran {
		for k, value := range slices.Clone(data) {
			data[k%rows*cols+k/rows] = value
		}
	}
	return rows, cols, data, nil
}
