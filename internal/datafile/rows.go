package datafile

// Range selects rows and columns of a table.
type Range struct {
	First, Count int   // rows
	Columns      []int // in the order wanted, without repeats
}

// BlockRows is how many rows are read at a time: about a megabyte, at size bytes a value.
func (t *Table) BlockRows(size int) int {
	// The floor keeps wide rows in blocks that matrix products are efficient on.
	return max(1<<20/(size*max(t.Cols, 1)), min(32, 1<<24/(size*max(t.Cols, 1))), 1)
}

// ReadFloats reads a range of an array or of text. For each block of whole
// rows it asks room for that many values, fills them, and hands them to each.
func (t *Table) ReadFloats(r Range, room func(n int) []float64, each func([]float64) error) error {
	if t.Array != nil {
		return t.readArray(r, false, room, each)
	}
	if r.Count == 0 {
		return nil
	}
	s, err := t.seek(r.First)
	if err != nil {
		return err
	}
	defer s.in.close()
	return inBlocks(r, t.BlockRows(8), room, func(block []float64) error { return s.floats(block, r.Columns) }, each)
}

func (t *Table) readArray(r Range, mayBeMissing bool, room func(n int) []float64, each func([]float64) error) error {
	if r.Count == 0 {
		return nil
	}
	reader, err := t.openArray(r.First, r.Columns, mayBeMissing)
	if err != nil {
		return err
	}
	defer reader.close()
	packed := make([]float64, min(t.BlockRows(8), r.Count)*len(r.Columns))
	return inBlocks(r, t.BlockRows(8), room, func(block []float64) error { return reader.floats(block, packed) }, each)
}

// ReadBytes is ReadFloats for an Array whose Scale is not 0.
func (t *Table) ReadBytes(r Range, room func(n int) []uint8, each func([]uint8) error) error {
	if r.Count == 0 {
		return nil
	}
	reader, err := t.openArray(r.First, r.Columns, false)
	if err != nil {
		return err
	}
	defer reader.close()
	return inBlocks(r, t.BlockRows(1), room, reader.bytes, each)
}

func inBlocks[T any](r Range, step int, room func(int) []T, fill, each func([]T) error) error {
	for done := 0; done < r.Count; done += step {
		block := room(min(step, r.Count-done) * len(r.Columns))
		if err := fill(block); err != nil {
			return err
		}
		if err := each(block); err != nil {
			return err
		}
	}
	return nil
}

// Reuse returns a room function that gives the same memory every time.
func Reuse[T any]() func(n int) []T {
	var block []T
	return func(n int) []T {
		if n > len(block) {
			block = make([]T, n)
		}
		return block[:n]
	}
}

// Positions returns 0, 1, ..., n-1.
func Positions(n int) []int {
	all := make([]int, n)
	for k := range all {
		all[k] = k
	}
	return all
}
