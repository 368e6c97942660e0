package results

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"

	"dprg-mpi/internal/data/npy"
)

// scoreFiles matches scores.npy and scores.csv, and those of each agent, such as scores-3.npy.
var scoreFiles = regexp.MustCompile(`^scores(-\d+)?\.(npy|csv)$`)

func presentScores(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // A folder that cannot be listed fails where it is written to.
	for _, entry := range entries {
		if scoreFiles.MatchString(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// Scores are the training rows in terms of the components, as one agent sees them.
type Scores struct {
	Rows, Rank int
	Labelled   bool
	LabelName  string
	// Agents is 0 if agent 0 writes the scores of all. Otherwise each of so many writes its own.
	Agent, Agents int
	// Blocks gives the rows in order to the agent that writes them. The others must call it as often, and get none.
	Blocks func(take func(ScoreBlock))
}

// ScoreBlock is consecutive rows.
type ScoreBlock struct {
	Values []float64
	Labels []string // nil if the rows have none
}

func (s *Scores) stem(agent int) string {
	if s.Agents == 0 {
		return "scores"
	}
	return fmt.Sprint("scores-", agent)
}

func (s *Scores) write(w *writer) {
	w.add(s.stem(s.Agent)+".npy", func(w io.Writer) error {
		err := npy.WriteHeader(w, s.Rows, s.Rank)
		s.Blocks(func(b ScoreBlock) { err = cmp.Or(err, npy.WriteFloats(w, b.Values)) })
		return err
	})
	if !s.Labelled {
		return
	}
	w.add(s.stem(s.Agent)+".csv", func(w io.Writer) error {
		table := NewComponentTable(w, cmp.Or(s.LabelName, "label"), s.Rank)
		s.Blocks(func(b ScoreBlock) { table.Add(b.Labels, b.Values) })
		return table.Close()
	})
}

// ofAnother reports whether a file of the folder is the scores that another agent of this run writes.
func (s *Scores) ofAnother(name string) bool {
	match := scoreFiles.FindStringSubmatch(name)
	if s == nil || match == nil || match[1] == "" {
		return false
	}
	agent, _ := strconv.Atoi(match[1][1:])
	return agent > 0 && agent < s.Agents && (s.Labelled || match[2] == "npy")
}
