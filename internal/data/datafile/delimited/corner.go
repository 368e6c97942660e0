package delimited

import (
	"bytes"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/text"
)

// judgeCorner goes by the first field, before rising integers: ids, or the 0, 1, 2 of pandas.
func (h heading) judgeCorner(r text.Line, below []text.Line) (verdict, error) {
	corner, class := r.Fields[0], r.Classes[0]
	top, left := field.SequenceOf(r.Fields[1:]), field.SequenceOf(firstColumn(below))
	labelled := h.columns[0][field.Word] > h.columns[0].Numbers()
	// Rising integers are names if the rows below do not rise, and chance is no explanation.
	rises := func(b text.Line) bool { return field.SequenceOf(b.Fields[1:]).Rising }
	rare := top.Rising && count(below, rises) <= len(below)/10
	isUnlike := func(b text.Line) bool { return b.Tally[field.Fraction]+b.Tally[field.Gap] > 0 }
	unlike := len(below) > 2 && 2*count(below, isUnlike) > len(below)
	switch {
	case rare && h.Cols > 7 && (!class.IsNumber() || field.SequenceOf(r.Fields).Counting):
		return isNames, nil

	case len(corner) == 0 && r.Tally[field.Gap] == 1 && h.columns[0][field.Gap] == 0: // above an index
		if top.IsIndex() && top.First == 0 || left.IsIndex() && len(below) > 2 ||
			top.Rising && (labelled || left.IsIndex() || left.Rising && len(below) > 7) {
			return isNames, nil
		}
		if labelled || left.Rising && top.Rising {
			return isData, h.Errorf("line %d may hold column names, or data with a missing value; "+
				"say which with --header yes or --header no", r.Start.Line+1)
		}

	case class == field.Word:
		if field.IDName.Match(corner) && len(corner) > 1 && r.Tally[field.Word] == 1 ||
			h.Cols > 3 && (top.Rising && !labelled || rare && unlike && top.Counting && top.First >= 100) {
			return isNames, nil
		}
		if top.Counting && h.Cols > 3 {
			return mayBeNames, nil
		}

	case string(corner) == "0" && top.IsIndex() && top.First == 1:
		return h.judgeCounting(below, rare, unlike), nil
	}
	return isData, nil
}

// judgeCounting decides about a first row of 0, 1, 2 and so on.
func (h heading) judgeCounting(below []text.Line, rare, unlike bool) verdict {
	pointed := count(below, func(b text.Line) bool {
		return b.Classes[0] == field.Integer && bytes.ContainsRune(b.Fields[0], '.')
	})
	switch {
	case pointed == len(below), h.Cols > 4 && rare && len(below) >= 10,
		unlike && (h.Cols > 3 || h.Cols == 3 && h.columns[1][field.Integer] < len(below)):
		return isNames
	case h.Cols > 2 || unlike:
		return mayBeNames
	}
	return isData
}
