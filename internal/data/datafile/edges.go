package datafile

import (
	"strconv"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// ReadEdges reads pairs of agents, which count from 0. The string says what was read and skipped.
func ReadEdges(path string, agents int) ([][2]int, string, error) {
	t, err := Inspect(path, table.Options{})
	if err != nil {
		return nil, "", err
	}
	columns := t.LeadingFields(2)
	_, fielded := t.Content.(table.Fielded)
	if t.IsSparse() || len(columns) > 3 && (!fielded || t.Rows == len(columns) && t.LeftOut[columns[3]] == "") {
		return nil, "", t.Errorf("holds a matrix; an edge list has a line such as \"0 1\" for each edge")
	}
	var edges [][2]int
	extra := false
	// Ragged, since some edges may have a weight or a remark, and others none.
	err = eachPair(t, table.Selection{IDs: columns, Ragged: true}, func(r *table.Record) error {
		var edge [2]int
		for k := range edge {
			id := t.ID(r.IDs[k])
			agent, err := strconv.Atoi(id)
			if err != nil || agent < 0 || agent >= agents {
				return t.Errorf("%s names the agent %s, but the %d agents are numbered from 0 to %d",
					r.Place(), phrase.Quote(id), agents, agents-1)
			}
			edge[k] = agent
		}
		edges, extra = append(edges, edge), extra || r.More
		return nil
	})
	if err != nil {
		return nil, "", err
	}
	if extra {
		t.Noticef("weights and other fields after the second were ignored")
	}
	return edges, t.Account(phrase.Count(len(edges), "edge", "edges")), nil
}
