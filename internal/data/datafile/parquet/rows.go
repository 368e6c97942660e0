package parquet

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"unsafe"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// A band is consecutive rows of one group, decoded leaf by leaf. An open cursor holds a page and a dictionary,
// of about a megabyte each, so a reader whose rows of a group take less than that makes them one band, with
// one cursor for all leaves. Otherwise each leaf has a cursor, and the bands are low. Either way memory
// follows the reader's rows, and no page is decoded twice.
const (
	mostAtOnce = 1 << 18 // values of a leaf
	lowBand    = 1 << 13
)

// band holds some columns of the current rows. They are decoded as V, and kept as K.
type band[V, K any] struct {
	*workshop
	view    view[V]
	keep    func(dst []K, src []V)
	leaves  []*leaf
	values  [][]K // of each leaf, by rows
	cursors []source[V]
	picks   []pick
	room    []K
}

// pick is where a column is in a band.
type pick struct{ leaf, offset, width int }

func newBand[V, K any](c *content, w *workshop, columns []int, v view[V], keep func([]K, []V)) *band[V, K] {
	leaves, picks := c.find(columns)
	return &band[V, K]{w, v, keep, leaves, make([][]K, len(leaves)), make([]source[V], len(leaves)), picks, nil}
}

// find returns the leaves that hold some columns, and where each column is among them.
func (c *content) find(columns []int) (leaves []*leaf, picks []pick) {
	starts, places := make([]int, len(c.Leaves)+1), map[*leaf]int{}
	for k, l := range c.Leaves {
		starts[k+1] = starts[k] + l.Width
	}
	for _, col := range columns {
		after, _ := slices.BinarySearch(starts, col+1)
		l := &c.Leaves[after-1]
		if _, known := places[l]; !known {
			places[l], leaves = len(leaves), append(leaves, l)
		}
		picks = append(picks, pick{places[l], col - starts[after-1], l.Width})
	}
	return leaves, picks
}

// stretch is rows of a group, which count from the group's first.
type stretch struct {
	group, first, rows int
	begins, ends       bool // whether they are the first and the last that the reader wants of the group
}

func (b *band[V, K]) load(s stretch) error {
	total := 0
	for _, l := range b.leaves {
		total += s.rows * l.Width
	}
	if total > len(b.room) {
		if err := memory.Check("a group of rows of "+b.Path,
			float64(total)*float64(unsafe.Sizeof(b.room[0]))); err != nil {
			return err
		}
		b.room = memory.Make[K](total)
	}
	room := b.room
	for k, l := range b.leaves {
		b.values[k], room = room[:s.rows*l.Width], room[s.rows*l.Width:]
		if err := b.read(b.cursorFor(k, s), b.values[k]); err != nil {
			return b.explain(l, err)
		}
	}
	return nil
}

func (b *band[V, K]) cursorFor(k int, s stretch) source[V] {
	place, l := k, b.leaves[k]
	if s.begins && s.ends && l.Parts == nil && b.leaves[0].Parts == nil {
		place = 0
	}
	switch {
	case b.cursors[place] != nil:
	case l.Parts != nil:
		b.cursors[place] = newVectors(b.workshop, b.view)
	default:
		b.cursors[place] = &cursor[V]{workshop: b.workshop, view: b.view}
	}
	if s.begins {
		b.cursors[place].Begin(l, s.group, s.first*l.Width)
	}
	return b.cursors[place]
}

func (b *band[V, K]) read(c source[V], dst []K) error {
	for len(dst) > 0 {
		values, err := c.Take(len(dst))
		if err != nil {
			return err
		}
		b.keep(dst, values)
		dst = dst[len(values):]
	}
	return nil
}

func (w *workshop) explain(l *leaf, err error) error {
	name := phrase.Quote(l.Name)
	_, isWord := errors.AsType[wordError](err)
	_, isSystem := errors.AsType[*fs.PathError](err)
	switch {
	case isSystem:
		return w.Explain(err)
	case isWord:
		return w.Errorf("in column %s, %v; leave the column out, or name the word with --missing", name, err)
	case errors.Is(err, errRagged):
		return w.Errorf("the lists of column %s differ in length; leave its columns out with --drop-columns", name)
	case errors.Is(err, errUnknown):
		return w.Errorf("column %s is damaged or has %v; %s", name, err, rewrite(w.Table))
	case fault.Status(err) == fault.BadInput:
		return w.Errorf("column %s is damaged, or else %v", name, err)
	}
	return damaged(w.Table, fmt.Errorf("in column %s, %w", name, err))
}

// reader goes through a range of rows.
type reader[K float32 | float64] struct {
	*content
	file      *stream.Unpacked
	numbers   *band[float64, K]
	ids       *band[[]byte, []byte]
	widest    int
	next, end int // rows
	current   stretch
	used      int // rows of the bands
}

func keepSame[V any](dst, src []V) { copy(dst, src) }

func keepSingle(dst []float32, src []float64) {
	for k, value := range src {
		dst[k] = float32(value)
	}
}

func newReader[K float32 | float64](c *content, t *table.Table, s table.Selection,
	keep func([]K, []float64)) (*reader[K], error) {
	file, err := t.OpenUnpacked()
	if err != nil {
		return nil, err
	}
	w := &workshop{Table: t, pages: pages{file: file.SectionReader}}
	r := &reader[K]{
		content: c, file: file, next: s.First, end: s.First + s.Count, widest: 1, current: stretch{ends: true},
		numbers: newBand(c, w, s.Columns, asNumbers, keep), ids: newBand(c, w, s.IDs, asText, keepSame),
	}
	for _, l := range slices.Concat(r.numbers.leaves, r.ids.leaves) {
		r.widest = max(r.widest, l.Width)
	}
	return r, nil
}

func (r *reader[K]) Close() { r.file.Close() }

// advance loads the next bands, if the current ones are used up.
func (r *reader[K]) advance() error {
	if r.used < r.current.rows {
		return nil
	}
	group, _ := slices.BinarySearch(r.Ends, r.next+1)
	left := min(r.end, r.Ends[group]) - r.next
	s := stretch{group: group, first: r.next, rows: left, begins: r.current.ends}
	if group > 0 {
		s.first -= r.Ends[group-1]
	}
	// Few cursors cost little, and their low bands stay in the cache.
	if few := len(r.numbers.leaves)+len(r.ids.leaves) <= 8; few || !s.begins || left > mostAtOnce/r.widest {
		s.rows = min(left, max(1, lowBand/r.widest))
	}
	s.ends = s.rows == left
	r.current, r.used, r.next = s, 0, r.next+s.rows
	if err := r.ids.load(s); err != nil {
		return err
	}
	return r.numbers.load(s)
}

func (r *reader[K]) ReadFloats(dst []float64) error {
	for cols := len(r.numbers.picks); len(dst) > 0; {
		if err := r.advance(); err != nil {
			return err
		}
		rows := min(len(dst)/cols, r.current.rows-r.used)
		r.transpose(dst, rows)
		dst, r.used = dst[rows*cols:], r.used+rows
	}
	return nil
}

// transpose fills dst with the band's next rows.
func (r *reader[K]) transpose(dst []float64, rows int) {
	cols := len(r.numbers.picks)
	// The rows of a tile stay in the first-level cache from one column to the next.
	const tile = 64
	for first := 0; first < rows; first += tile {
		for k, p := range r.numbers.picks {
			from, to := r.numbers.values[p.leaf][(r.used+first)*p.width+p.offset:], dst[first*cols+k:]
			for row := range min(tile, rows-first) {
				to[row*cols] = float64(from[row*p.width])
			}
		}
	}
}

// OpenRows implements table.Dense.
func (c *content) OpenRows(t *table.Table, r table.Range) (table.RowReader, error) {
	if leaves, _ := c.find(r.Columns); !slices.ContainsFunc(leaves, func(l *leaf) bool { return !l.isSingle() }) {
		return newReader(c, t, table.Selection{Range: r}, keepSingle)
	}
	return newReader(c, t, table.Selection{Range: r}, keepSame)
}

// ReadRecords implements table.Fielded.
func (c *content) ReadRecords(t *table.Table, s table.Selection, visit func(*table.Record) error) error {
	r, err := newReader(c, t, s, keepSame)
	if err != nil {
		return err
	}
	defer r.Close()
	n := len(s.IDs)
	record := &table.Record{IDs: make([][]byte, n), Values: make([]float64, len(s.Columns))}
	record.More = n > 0 && s.IDs[n-1]+1 < t.Cols
	for row := s.First; row < r.end; row++ {
		if r.used == r.current.rows {
			t.Advance(row-s.First, s.Count)
			if err := r.advance(); err != nil {
				return err
			}
		}
		r.ids.row(record.IDs, r.used)
		r.numbers.row(record.Values, r.used)
		record.Row = row
		if err := visit(record); err != nil {
			return err
		}
		r.used++
	}
	return nil
}

func (b *band[V, K]) row(dst []K, row int) {
	for k, p := range b.picks {
		dst[k] = b.values[p.leaf][row*p.width+p.offset]
	}
}
