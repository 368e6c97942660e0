package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// workshop is what the cursors of one reader share.
type workshop struct {
	*table.Table
	pages
	decoder
}

// source gives the values of a leaf in order.
type source[V any] interface {
	// Begin moves to a value of a group of rows, and keeps the buffers.
	Begin(l *leaf, group, first int)
	// Take returns the next values, at least one and at most n. They last until the next call.
	Take(n int) ([]V, error)
}

// cursor is a source that reads one chunk. It skips the pages before the first that it is asked for.
type cursor[V any] struct {
	*workshop
	view[V]
	leaf  *leaf
	chunk chunk

	offset int64 // of the next page
	passed int   // values before the next page
	next   int   // value

	pending          *header // the dictionary's, until a page needs it
	dictionary, page []V
	repetitions      []byte // of the page, if the lists vary in length; 0 begins a row
}

func (c *cursor[V]) Begin(l *leaf, group, first int) {
	c.leaf, c.chunk, c.next = l, l.Chunks[group], first
	c.offset, c.passed, c.pending = c.chunk.start(), 0, nil
	c.dictionary, c.page = c.dictionary[:0], c.page[:0]
}

func (c *cursor[V]) Take(n int) ([]V, error) {
	for c.next >= c.passed {
		if err := c.turn(); err != nil {
			return nil, err
		}
	}
	values := c.page[len(c.page)-(c.passed-c.next):]
	values = values[:min(n, len(values))]
	c.next += len(values)
	return values, nil
}

// appendRow appends the next row of a leaf that has one value in each, or lists of varying length.
func (c *cursor[V]) appendRow(dst []V) ([]V, error) {
	for begun := false; !begun || c.leaf.Repeated > 0 && c.next < int(c.chunk.Values); begun = true {
		value, err := c.Take(1)
		if err != nil {
			return nil, err
		}
		if begun && c.repetitions[len(c.page)-1-(c.passed-c.next)] == 0 {
			c.next--
			break
		}
		dst = append(dst, value[0])
	}
	return dst, nil
}

// turn moves past one page, and decodes it if it has the next value.
func (c *cursor[V]) turn() (err error) {
	defer survive(&err)
	if c.offset >= c.chunk.start()+c.chunk.Size {
		return errors.New("it has too few values")
	}
	h, err := c.header(c.offset)
	if err != nil {
		return err
	}
	c.offset, c.passed = h.offset+int64(h.Packed), c.passed+h.values()
	switch {
	case c.passed > int(c.chunk.Values):
		return errors.New("it has too many values")
	case h.Type == format.DictionaryPage:
		c.pending = h
	case c.passed > c.next:
		return c.decode(h)
	}
	return nil
}

func (c *cursor[V]) decode(h *header) error {
	encoding := h.V1.Encoding
	if h.Type == format.DataPageV2 {
		encoding = h.V2.Encoding
	}
	//nolint:staticcheck // Old files have the deprecated encoding.
	indirect := encoding == format.PlainDictionary || encoding == format.RLEDictionary
	if indirect && c.pending != nil {
		if err := c.readDictionary(); err != nil {
			return err
		}
	}
	if err := memory.Check("a page", 48*float64(h.values())); err != nil {
		return err
	}
	body, err := c.body(h, c.chunk.Codec)
	if err != nil {
		return err
	}
	body, present, err := c.readLevels(h, body)
	if err != nil {
		return err
	}
	if c.page, err = resized(c.page, h.values()); err != nil {
		return err
	}
	if indirect {
		err = c.lookUp(c.page[:present], body)
	} else {
		err = c.fill(c.page[:present], encoding, body)
	}
	if err == nil {
		c.spread(present)
	}
	return err
}

func (c *cursor[V]) readDictionary() error {
	body, err := c.body(c.pending, c.chunk.Codec)
	if err != nil {
		return err
	}
	n := int(c.pending.Dictionary.Values)
	if c.pending = nil; n < 0 || n > 8*len(body) {
		return errPage
	}
	if c.dictionary, err = resized(c.dictionary, n); err != nil {
		return err
	}
	return c.fill(c.dictionary, format.Plain, body)
}

func (c *cursor[V]) fill(dst []V, encoding format.Encoding, body []byte) error {
	values, err := c.values(c.leaf, encoding, body, len(dst))
	if err != nil {
		return err
	}
	return c.convert(c.Table, c.leaf, dst, values)
}

func (c *cursor[V]) lookUp(dst []V, body []byte) error {
	places, err := c.places(body, len(dst))
	dictionary := c.dictionary
	for k, place := range places {
		if uint(place) >= uint(len(dictionary)) {
			return errors.New("a value is not in its dictionary")
		}
		dst[k] = dictionary[place]
	}
	return err
}

// spread moves the values that are present to their places among the nulls.
func (c *cursor[V]) spread(present int) {
	for k := len(c.page) - 1; k >= present; k-- {
		if c.page[k] = c.null; c.levels[k] == c.leaf.Defined {
			present--
			c.page[k] = c.page[present]
		}
	}
}

var errRagged = errors.New("its lists differ in length")

// readLevels returns the rest of a page, and how many of its values are not null.
func (c *cursor[V]) readLevels(h *header, body []byte) (rest []byte, present int, err error) {
	n, l := h.values(), c.leaf
	repetitions, definitions, rest, err := cutLevels(h, l, body)
	if err != nil || l.Defined == 0 {
		return rest, n, err
	}
	if l.Repeated > 0 {
		levels, err := c.smallNumbers(repetitions, 1, n)
		if err != nil {
			return nil, 0, err
		}
		if l.Width < 0 {
			c.repetitions = append(c.repetitions[:0], levels...)
		} else if !beginsEvery(l.Width, levels, c.passed-n) {
			return nil, 0, errRagged
		}
	}
	levels, err := c.smallNumbers(definitions, l.Defined, n)
	if present = bytes.Count(levels, []byte{l.Defined}); present < n {
		if err == nil && slices.Max(levels) > l.Defined {
			err = errors.New("a level is out of range")
		}
		c.levels = append(c.levels[:0], levels...)
	}
	return rest, present, err
}

// beginsEvery tells whether lists begin at the multiples of width and nowhere else. first is the place of levels[0].
func beginsEvery(width int, levels []byte, first int) bool {
	begun := 0
	for k := (width - first%width) % width; k < len(levels); k += width {
		if begun++; levels[k] != 0 {
			return false
		}
	}
	return bytes.Count(levels, []byte{0}) == begun
}

func cutLevels(h *header, l *leaf, body []byte) (repetitions, definitions, rest []byte, err error) {
	if h.Type == format.DataPageV2 {
		r, d := int(h.V2.RepetitionBytes), int(h.V2.DefinitionBytes)
		if r < 0 || d < 0 || r+d > len(body) {
			return nil, nil, nil, errPage
		}
		return body[:r], body[r : r+d], body[r+d:], nil
	}
	if l.Repeated > 0 && h.V1.RepetitionAs != format.RLE || l.Defined > 0 && h.V1.DefinitionAs != format.RLE {
		return nil, nil, nil, fmt.Errorf("%w for its nulls", errUnknown)
	}
	if l.Repeated > 0 {
		repetitions, body, err = cutPrefixed(body)
	}
	if l.Defined > 0 && err == nil {
		definitions, body, err = cutPrefixed(body)
	}
	return repetitions, definitions, body, err
}
