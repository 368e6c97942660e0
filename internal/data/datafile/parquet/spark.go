package parquet

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// Spark ML stores a vector or a matrix as a struct with these fields. A vector's type says for each row whether it
// is dense, with only values, or sparse.
var (
	vectorFields = []string{"type", "size", "indices", "values"}
	matrixFields = []string{"type", "numRows", "numCols", "colPtrs", "rowIndices", "values", "isTransposed"}
)

const sparseType, denseType = 0, 1

var errVector = errors.New("a vector's type, indices and values do not fit each other")

// joinVectors makes one leaf of the fields of each vector, and leaves out the matrices.
func (c *content) joinVectors(t *table.Table, file *io.SectionReader) error {
	for k := 0; k < len(c.Leaves); k++ {
		if name, parts := structAt(c.Leaves[k:], matrixFields); parts != nil {
			t.Noticef("left out %s, which holds Spark's matrices", phrase.Quote(name))
			c.Leaves = slices.Delete(c.Leaves, k, k+len(parts))
			k--
		} else if name, parts := structAt(c.Leaves[k:], vectorFields); areVector(parts) {
			parts[2].Width, parts[3].Width = -1, -1
			l := leaf{Name: name, Size: 8, Number: "f8", Repeated: 1, Parts: parts, Chunks: parts[3].Chunks}
			w := &workshop{Table: t, pages: pages{file: file}}
			if err := c.measure(w, &l); err != nil {
				return w.explain(&l, err)
			}
			c.Leaves = slices.Replace(c.Leaves, k, k+len(parts), l)
		}
	}
	return nil
}

// structAt returns the first leaves in the order of some fields, if they are those of one struct.
func structAt(leaves []leaf, fields []string) (name string, parts []leaf) {
	name = leaves[0].Name[:max(strings.LastIndexByte(leaves[0].Name, '.'), 0)]
	leaves = leaves[:min(len(leaves), len(fields))]
	for _, field := range fields {
		k := slices.IndexFunc(leaves, func(l leaf) bool { return l.Name == name+"."+field })
		if k < 0 {
			return "", nil
		}
		parts = append(parts, leaves[k])
	}
	return name, parts
}

func areVector(parts []leaf) bool {
	return slices.EqualFunc(parts, []int{0, 0, 1, 1}, func(l leaf, depth int) bool {
		return l.Repeated == depth && (l.Meaning == number || l.Meaning == null) && l.isReadable()
	})
}

// measure takes the width of a column of vectors from the first that is not null.
func (c *content) measure(w *workshop, l *leaf) error {
	v := newVectors(w, asNumbers)
	for group := range c.Ends {
		v.Begin(l, group, 0)
		for range l.Parts[0].Chunks[group].Values {
			if length, err := v.next(); err != nil || length >= 0 {
				l.Width = length
				return err
			}
		}
	}
	return nil
}

// vectors is a source that spreads each vector over a whole row.
type vectors[V any] struct {
	*workshop
	view[V]
	leaf    *leaf
	cursors [4]cursor[float64] // of vectorFields
	fields  [4][]float64       // of the current row
	skip    int                // rows

	numbers   []float64
	row, rest []V
}

func newVectors[V any](w *workshop, as view[V]) *vectors[V] {
	v := &vectors[V]{workshop: w, view: as}
	for k := range v.cursors {
		v.cursors[k].workshop, v.cursors[k].view = w, asNumbers
	}
	return v
}

// Begin starts at the group's first row, since a page does not say which rows its lists belong to.
func (v *vectors[V]) Begin(l *leaf, group, first int) {
	v.leaf, v.skip, v.rest = l, first/max(l.Width, 1), nil
	for k := range v.cursors {
		v.cursors[k].Begin(&l.Parts[k], group, 0)
	}
}

// next reads the fields of a row, and returns the length of its vector, or -1 for null.
func (v *vectors[V]) next() (length int, err error) {
	for k := range v.cursors {
		if v.fields[k], err = v.cursors[k].appendRow(v.fields[k][:0]); err != nil {
			return 0, err
		}
	}
	switch kind, size := v.fields[0][0], v.fields[1][0]; {
	case math.IsNaN(kind):
		return -1, nil
	case kind == denseType:
		return len(v.fields[3]), nil
	case kind == sparseType && size >= 0 && size <= table.MaxSide:
		return int(size), nil
	}
	return 0, errVector
}

func (v *vectors[V]) Take(n int) ([]V, error) {
	for ; v.skip > 0; v.skip-- {
		if _, err := v.next(); err != nil {
			return nil, err
		}
	}
	if len(v.rest) == 0 {
		if err := v.expand(); err != nil {
			return nil, err
		}
		v.row = slices.Grow(v.row[:0], len(v.numbers))[:len(v.numbers)]
		if err := v.convert(v.Table, v.leaf, v.row, stored{bytes: memory.Bytes(v.numbers), size: 8}); err != nil {
			return nil, err
		}
		v.rest = v.row
	}
	values := v.rest[:min(n, len(v.rest))]
	v.rest = v.rest[len(values):]
	return values, nil
}

// expand sets numbers to the next row.
func (v *vectors[V]) expand() error {
	length, err := v.next()
	width, indices, values := v.leaf.Width, v.fields[2], v.fields[3]
	switch {
	case err != nil:
		return err
	case length < 0:
		v.numbers = slices.Repeat([]float64{math.NaN()}, width)
		return nil
	case length != width:
		return errRagged
	case v.fields[0][0] == denseType:
		v.numbers = append(v.numbers[:0], values...)
		return nil
	case len(indices) != len(values):
		return errVector
	}
	v.numbers = append(v.numbers[:0], make([]float64, width)...)
	if len(indices) == 1 && math.IsNaN(indices[0]) { // An empty list reads as one null.
		return nil
	}
	for k, index := range indices {
		if !(index >= 0 && index < float64(width)) {
			return errVector
		}
		v.numbers[int(index)] = values[k]
	}
	return nil
}
