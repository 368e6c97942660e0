package apply

import (
	"encoding/csv"
	"io"
	"strconv"

	"dprg-mpi/internal/cli/progress"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/store/results"
)

// completion is an lrmc model, the same way round as its training file whether or not that was transposed.
type completion struct {
	*ratings.Model
	summary       *results.Summary
	first, second side // the file's rows, and its columns
	transposed    bool
	unseen, apart int // the pairs that answer could not use the factors for
}

// side is the rows or the columns of a model.
type side struct {
	ids       []string
	positions map[string]int
	line      func(position int) ratings.Line
	fold      func(others []int, values []float64) ratings.Line
}

func newSide(ids []string, line func(int) ratings.Line, fold func([]int, []float64) ratings.Line) side {
	s := side{ids, make(map[string]int, len(ids)), line, fold}
	for k, id := range ids {
		s.positions[id] = k
	}
	return s
}

// position is -1 for an id that training did not have.
func (s side) position(id string) int {
	if k, known := s.positions[id]; known {
		return k
	}
	return -1
}

func (s side) find(id string) ratings.Line { return s.line(s.position(id)) }

func (r *Request) openCompletion(command string) (*completion, error) {
	stored, err := r.open()
	if err != nil {
		return nil, err
	}
	if stored.Factors == nil {
		return nil, fault.Input("%s holds a run of %s, and %s needs lrmc: for pca and gevp use transform",
			r.Model, stored.Summary.Problem, command)
	}
	m := ratings.Stored(stored)
	c := &completion{
		Model: m, summary: stored.Summary, transposed: stored.Summary.Settings["transpose"] == true,
		first:  newSide(stored.Factors.RowIDs, m.Row, m.FoldRow),
		second: newSide(stored.Factors.ColumnIDs, m.Column, m.FoldColumn),
	}
	if c.transposed {
		c.first, c.second = c.second, c.first
	}
	return c, nil
}

// oriented puts two lines of the file the model's way round.
func (c *completion) oriented(first, second ratings.Line) (row, column ratings.Line) {
	if c.transposed {
		return second, first
	}
	return first, second
}

func (c *completion) predict(first, second ratings.Line) float64 {
	return c.Between(c.oriented(first, second))
}

// answer is predict, and counts the pairs of which the model knows little.
func (c *completion) answer(first, second ratings.Line) float64 {
	if !first.Seen() || !second.Seen() {
		c.unseen++
	} else if first.Apart(second) {
		c.apart++
	}
	return c.predict(first, second)
}

// report says what answer counted. unseen describes the pairs with an unseen id.
func (c *completion) report(log *progress.Log, unseen string) {
	from := "from the mean and any offsets"
	if c.Implicit() {
		from = "by popularity"
	}
	if c.unseen > 0 {
		log.Printf("  %s %s: %d", unseen, from, c.unseen)
	}
	if c.apart > 0 {
		log.Printf("  pairs across two groups that share no row or column, answered %s: %d", from, c.apart)
	}
}

// predictions is the CSV that predict and recommend write.
type predictions struct{ *csv.Writer }

func newPredictions(w io.Writer) predictions {
	p := predictions{csv.NewWriter(w)}
	_ = p.Write([]string{"row", "column", "prediction"}) // Error reports for every Write.
	return p
}

func (p predictions) add(first, second string, value float64) error {
	return p.Write([]string{phrase.Cell(first), phrase.Cell(second), strconv.FormatFloat(value, 'g', -1, 64)})
}

func (p predictions) close() error {
	p.Flush()
	return p.Error()
}
