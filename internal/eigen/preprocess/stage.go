// Package preprocess has the steps between a file's values and the matrix of pca or gevp. Their order is fixed:
//
//	normalize  scale each row to a sum         in package shard, which alone sees the columns that are left out
//	log1p      take log(1 + value)             in Stage
//	fill       put the column's mean in a gap  in package covariance, with the next two
//	centre     and, to standardize, divide
//	weights    multiply each column
//
// Scorer repeats the last three with what training found.
package preprocess

import (
	"fmt"
	"math"
	"slices"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// Stage is the shard.Sink that stands first. It takes logarithms if asked, and otherwise looks whether it should be.
type Stage struct {
	Counts Counts

	next  shard.Sink
	shape shard.Shape
	log1p bool
	lines int // done so far
	bad   *place
	logs  logTable
	wide  []float64
}

// place is a value as the sink got it.
type place struct {
	line, index int
	value       float64
}

// NewStage returns the stage in front of the sink that open makes.
func NewStage(shape shard.Shape, log1p bool, open func(shard.Shape) (shard.Sink, error)) (s *Stage, err error) {
	s = &Stage{shape: shape, log1p: log1p}
	if log1p {
		if shape.Single, shape.Genotypes = false, false; shape.Kind == shard.Bytes {
			shape.Kind = shard.Floats
		}
	}
	s.next, err = open(shape)
	return s, err
}

// AddFloats implements shard.Sink.
func (s *Stage) AddFloats(block []float64) {
	for line := range slices.Chunk(block, s.shape.Cols) {
		s.take(line, nil)
	}
	s.next.AddFloats(block)
}

// AddBytes implements shard.Sink.
func (s *Stage) AddBytes(block []uint8) {
	if s.log1p {
		s.wide = widen(s.wide, block, s.shape.Scale)
		s.AddFloats(s.wide)
		return
	}
	s.Counts.addBytes(block, s.shape.Scale)
	s.next.AddBytes(block)
}

// SetSparse implements shard.Sink.
func (s *Stage) SetSparse(start []int, index []int32, value []float64) {
	for k, end := range start[1:] {
		s.take(value[start[k]:end], index[start[k]:end])
	}
	s.next.SetSparse(start, index, value)
}

// take deals with a line, whose values stand at index unless that is nil.
func (s *Stage) take(line []float64, index []int32) {
	if s.lines++; !s.log1p {
		s.Counts.add(line)
		return
	}
	for k, value := range line {
		switch {
		case value > -1:
			line[k] = s.logs.of(value)
		case s.bad != nil || math.IsNaN(value):
		case index != nil:
			s.bad = &place{s.lines - 1, int(index[k]), value}
		default:
			s.bad = &place{s.lines - 1, k, value}
		}
	}
}

// Err names the first value that has no logarithm, if there was one. first is the number of the sink's first line
// among all, from 0, or −1 if its lines were not adjacent.
func (s *Stage) Err(path string, first int, names []string) error {
	if s.bad == nil {
		return nil
	}
	sample, column := first+s.bad.line, s.bad.index
	if s.shape.ByFeatures {
		sample, column = column, sample
	}
	where := Column(names, column)
	if first >= 0 {
		where = fmt.Sprintf("sample %d, %s", sample+1, where)
	}
	return fault.Input("%s: %s has the value %v, and --log1p needs values above -1: "+
		"leave it out if the data is already logged or centred, or name a code for a gap with --missing",
		path, where, s.bad.value)
}

// Column names one of the columns that were read, from 0, as the user knows it.
func Column(names []string, i int) string {
	if names != nil {
		return "column " + phrase.Quote(names[i])
	}
	return fmt.Sprint("column ", i+1)
}

// logTable remembers recent logarithms. A row of counts has few distinct values, whether it was normalized or not,
// and a logarithm costs more than reading its value did.
type logTable [256]struct{ value, log float64 }

func (t *logTable) of(value float64) float64 {
	entry := &t[math.Float64bits(value)*0x9e3779b97f4a7c15>>56]
	if entry.value != value {
		entry.value, entry.log = value, math.Log1p(value)
	}
	return entry.log
}

// widen returns the values of bytes, in buffer if that has room.
func widen(buffer []float64, bytes []uint8, unit float64) []float64 {
	buffer = slices.Grow(buffer[:0], len(bytes))[:len(bytes)]
	for k, value := range bytes {
		buffer[k] = unit * float64(value)
	}
	return buffer
}
