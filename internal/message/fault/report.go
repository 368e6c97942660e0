package fault

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"dprg-mpi/internal/message/phrase"
)

// Report prints an error to standard error. Nothing that it quotes from a file can steer the terminal.
func Report(err error) {
	lines := strings.Split(err.Error(), "\n")
	for k, line := range lines {
		lines[k] = phrase.Printable(line)
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", filepath.Base(os.Args[0]), strings.Join(lines, "\n"))
}
