package datafile

import (
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// ReadMatrix reads a whole file of any format. The string says what was read and skipped.
func ReadMatrix(path string) (*mat.Dense, string, error) {
	t, err := Inspect(path, Options{})
	if err != nil {
		return nil, "", err
	}
	if t.Rows == 0 {
		return nil, "", t.errorf("holds no numbers")
	}
	columns, notices, err := t.Select(Choice{})
	if err != nil {
		return nil, "", err
	}
	t.Notices = append(t.Notices, notices...)
	if err := CheckMemory(path, 8*float64(t.Rows)*float64(len(columns))); err != nil {
		return nil, "", err
	}
	data := make([]float64, t.Rows*len(columns))
	if t.Market != nil {
		var entries []Entry
		if entries, err = t.ReadMarket(0, t.Records(), false); err == nil {
			for _, e := range entries {
				data[int(e.Row)*t.Cols+int(e.Col)] += e.Value
			}
		}
	} else {
		rest := data
		err = t.ReadFloats(Range{0, t.Rows, columns}, func(n int) []float64 { return rest[:n] }, func(block []float64) error {
			rest = rest[len(block):]
			return nil
		})
	}
	if err != nil {
		return nil, "", err
	}
	return mat.NewDense(t.Rows, len(columns), data), t.account(fmt.Sprintf("%d x %d", t.Rows, len(columns))), nil
}

// ReadEdges reads pairs of agents, which count from 0. The string says what was read and skipped.
func ReadEdges(path string, agents int) ([][2]int, string, error) {
	t, err := Inspect(path, Options{})
	if err != nil {
		return nil, "", err
	}
	columns := t.withoutIndex(Positions(t.Cols), 2)
	if t.Market != nil || len(columns) > 3 && (t.Array != nil || t.Rows == len(columns) && t.LeftOut[columns[3]] == "") {
		return nil, "", t.errorf("holds a matrix; an edge list has a line such as \"0 1\" for each edge")
	}
	if t.Text != nil {
		t.Text.Ragged = true // some edges may have a weight or a remark, and others none
	}
	var edges [][2]int
	extra := false
	err = t.eachPair(columns, func(place string, ids [2]string, more bool) error {
		var edge [2]int
		for k, id := range ids {
			agent, err := strconv.Atoi(id)
			if err != nil || agent < 0 || agent >= agents {
				return t.errorf("%s names the agent %s, but the %d agents are numbered from 0 to %d", place, quote(id), agents, agents-1)
			}
			edge[k] = agent
		}
		edges, extra = append(edges, edge), extra || more
		return nil
	})
	if err != nil {
		return nil, "", err
	}
	if extra {
		t.noticef("weights and other fields after the second were ignored")
	}
	return edges, t.account(Count(len(edges), "edge", "edges")), nil
}

// ReadPairs passes to each the row id and the column id that begin every
// record. known tells whether the model has either id of a pair; a first line
// of known ids is no header. The string says what was read and skipped.
func ReadPairs(path string, options Options, known func(row, col string) bool, each func(row, col string) error) (string, error) {
	t, err := Inspect(path, options)
	if err != nil {
		return "", err
	}
	if t.Text != nil && t.Market == nil && t.Cols > 1 && (options.Header == "" || options.Header == "auto") {
		if options.Header = t.pairsHeader(known); options.Header != "" {
			if t, err = Inspect(path, options); err != nil {
				return "", err
			}
		}
	}
	if t.Market != nil && t.Market.Dense {
		return "", t.errorf("holds a full matrix; list the pairs, a row id and a column id to a line")
	}
	if t.Records() == 0 {
		return "", t.errorf("holds no pairs of a row id and a column id")
	}
	columns := []int{0, 1}
	if t.Market == nil {
		columns = t.withoutIndex(Positions(t.Cols), 2)
	}
	err = t.eachPair(columns, func(_ string, ids [2]string, _ bool) error { return each(ids[0], ids[1]) })
	return t.account(Count(t.Records(), "pair", "pairs")), err
}

// pairsHeader returns "yes" or "no" if the model's ids overturn what inspection made of the first line.
func (t *Table) pairsHeader(known func(row, col string) bool) string {
	if t.Names != nil {
		if t.Names[0] != "" && known(t.id([]byte(t.Names[0])), t.id([]byte(t.Names[1]))) {
			return "no"
		}
		return ""
	}
	answer := ""
	// An error will be met again when the pairs are read.
	_ = t.eachRecord(0, min(t.Rows, 1), func(s *scanner) error {
		row, col := t.id(s.fields[0]), t.id(s.fields[1])
		switch {
		case known(row, col) || classify(s.fields[0]).isNumber() || classify(s.fields[1]).isNumber():
		case row == "" || idName.MatchString(row) || idName.MatchString(col):
			answer = "yes"
		default:
			t.noticef("line %d was read as a pair, though the model has neither id; if it is a header, pass --header yes", s.start.Line+1)
		}
		return nil
	})
	return answer
}

// eachPair visits the ids in the first two of the columns, saying where they stand and whether more fields follow.
func (t *Table) eachPair(columns []int, visit func(place string, ids [2]string, more bool) error) error {
	if t.Records() == 0 {
		return nil
	}
	if len(columns) < 2 {
		return t.errorf("has one field in a line, where two are needed; separate them by a space, a comma or a tab")
	}
	a, b := columns[0], columns[1]
	if t.Array != nil {
		return t.eachArrayRow(Range{0, t.Rows, columns[:2]}, func(row int, values []float64) error {
			if err := t.checkIDs(row, values); err != nil {
				return err
			}
			return visit("row "+strconv.Itoa(row+1), [2]string{numberID(values[0]), numberID(values[1])}, len(columns) > 2)
		})
	}
	return t.eachRecord(0, t.Records(), func(s *scanner) error {
		if len(s.fields) <= b {
			return s.faultf("has too few fields for a pair: %s", quote(s.raw))
		}
		if err := s.checkIDs(columns[:2]); err != nil {
			return err
		}
		more := len(s.fields) > b+1 && len(s.fields[b+1]) > 0
		return visit("line "+strconv.Itoa(s.start.Line+1), [2]string{t.id(s.fields[a]), t.id(s.fields[b])}, more)
	})
}

func (t *Table) account(content string) string {
	return strings.Join(append([]string{t.Path + ": " + t.Format + ", " + content}, t.Notices...), "; ")
}
