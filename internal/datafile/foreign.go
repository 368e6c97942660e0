package datafile

import (
	"bytes"

	"dprg-mpi/internal/datafile/stream"
	"dprg-mpi/internal/datafile/table"
)

// foreignKinds holds the first bytes of files that users may take for readable.
var foreignKinds = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive (.zip, .npz or .xlsx); unpack it, or save the table as CSV or .npy"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"\x89HDF", "an HDF5 file; save the matrix as .npy"},
	{"MATLAB ", "a MATLAB file; save the matrix as CSV or Matrix Market"},
	{"PAR1\x15", "a Parquet file; save the table as CSV or .npy"},
	{"BZh91AY", "compressed with bzip2; unpack it, or use gzip"},
	{"\xfd7zXZ", "compressed with xz; unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"},
	{"\x1f\x8b", "gzipped twice; gunzip it once"},
	{"\xff\xfe\x00\x00", "UTF-32 text; save it as UTF-8"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the data with git lfs pull"},
}

// foreign names a format that is not read, and says how to convert it.
type foreign struct{}

func foreignAdvice(head []byte) string {
	for _, kind := range foreignKinds {
		if bytes.HasPrefix(head, []byte(kind.magic)) {
			return kind.advice
		}
	}
	return ""
}

func (foreign) Recognizes(_ stream.File, head []byte) bool { return foreignAdvice(head) != "" }

func (foreign) Inspect(t *table.Table, _ table.Options) error {
	head, err := t.Head(table.HeadSize)
	if err != nil {
		return err
	}
	return t.Errorf("is %s", foreignAdvice(head))
}
