package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"

	"dprg-mpi/internal/node/memory"
)

// WriteHeader begins a .npy file of float64. The values must follow, row by row, as WriteFloats writes them.
func WriteHeader(w io.Writer, rows, cols int) error {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, cols)
	// NumPy aligns the data to 64 bytes.
	header += strings.Repeat(" ", 63-(10+len(header))%64) + "\n"
	lead := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(header)))
	_, err := w.Write(append(lead, header...))
	return err
}

// WriteFloats writes values as little-endian float64.
func WriteFloats(w io.Writer, values []float64) error {
	if binary.NativeEndian.Uint16([]byte{1, 0}) == 1 { // binary.Write would make a copy, and as much garbage.
		_, err := w.Write(memory.Bytes(values))
		return err
	}
	for block := range slices.Chunk(values, 1<<15) {
		if err := binary.Write(w, binary.LittleEndian, block); err != nil {
			return err
		}
	}
	return nil
}

// Write writes a row-major matrix as a .npy file.
func Write(w io.Writer, rows, cols int, data []float64) error {
	if len(data) != rows*cols {
		return fmt.Errorf("npy: %d values do not make a %d x %d matrix", len(data), rows, cols)
	}
	if err := WriteHeader(w, rows, cols); err != nil {
		return err
	}
	return WriteFloats(w, data)
}
