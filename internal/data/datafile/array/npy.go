package array

import (
	"bytes"
	"errors"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
)

// NPY is NumPy's format.
type NPY struct{}

// Recognizes implements table.Format.
func (NPY) Recognizes(_ stream.File, head []byte) bool {
	return bytes.HasPrefix(head, []byte(npy.Magic))
}

// Inspect implements table.Format.
func (NPY) Inspect(t *table.Table, _ table.Options) error {
	in, err := t.Open(0)
	if err != nil {
		return err
	}
	defer in.Close()
	header, err := npy.ReadHeader(in)
	if cause, unusable := errors.AsType[npy.Unusable](err); unusable {
		return t.Errorf("%s", cause)
	} else if err != nil {
		return err
	}
	return adoptAlone(t, header, ".npy")
}
