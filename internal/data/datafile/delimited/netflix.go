package delimited

import (
	"regexp"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
)

// Netflix is the layout of the Netflix Prize, which is named but not read.
type Netflix struct{}

var netflixOpening = regexp.MustCompile(`^\d+:\s*$`)

// Recognizes implements table.Format.
func (Netflix) Recognizes(file stream.File, _ []byte) bool {
	return netflixOpening.MatchString(text.FirstLine(file))
}

// Inspect implements table.Format.
func (Netflix) Inspect(t *table.Table, _ table.Options) error {
	return t.Errorf("has the Netflix layout, where a line such as \"1:\" gives the film of the lines below it; " +
		`convert it to triplets with: awk -F, '/^[0-9]+:/ {film = $0 + 0; next} {print $1 "," film "," $2}' IN > OUT`)
}
