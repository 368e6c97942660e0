package datafile

import (
	"dprg-mpi/internal/cell"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/memory"
	"dprg-mpi/internal/npy"
	"dprg-mpi/internal/raw"
)

// These stand here until their callers use packages npy, cell, memory and raw.
var (
	WriteNPY       = npy.Write
	WriteNPYHeader = npy.WriteHeader
	WriteFloats    = npy.WriteFloats
	TextCell       = cell.Guard
	CellText       = cell.Text
	CheckMemory    = memory.Check
	Positions      = table.Positions
)

// Memory is raw.Bytes.
func Memory[T any](values []T) []byte { return raw.Bytes(values) }

// ReadPairs is Pairs.Read.
func ReadPairs(path string, options table.Options, known func(row, col string) bool, each func(row, col string) error) (string, error) {
	return Pairs{Path: path, Options: options, Known: known}.Read(each)
}
