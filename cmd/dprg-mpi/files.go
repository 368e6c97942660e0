package main

import (
	"os"
	"slices"
	"strings"

	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/datafile"
)

// gatherFiles makes one word of the files that a shell's pattern put after --data, since the parser would stop at
// the second. It also warns of a repeated --data, which might have been meant to read both.
func (p *program) gatherFiles(words []string) (gathered []string) {
	var given []string
	for len(words) > 0 {
		flag, file, joined := strings.Cut(words[0], "=")
		if flag != "--data" && flag != "-data" || !joined && len(words) == 1 {
			gathered, words = append(gathered, words[0]), words[1:]
			continue
		}
		if words = words[1:]; !joined {
			file, words = words[0], words[1:]
		}
		n := slices.IndexFunc(append(slices.Clip(words), "-"), func(word string) bool { return strings.HasPrefix(word, "-") })
		if n > 0 && !exists(words[0]) {
			n = 0 // The parser will say that the word belongs to no flag.
		}
		files := append([]string{file}, words[:n]...)
		gathered, words = append(gathered, flag, strings.Join(files, solvekit.FileSeparator)), words[n:]
		given = append(given, datafile.Name(files))
	}
	if last := len(given) - 1; last > 0 && slices.ContainsFunc(given, func(name string) bool { return name != given[last] }) {
		p.log.Printf("warning: --data is given %d times, and only the last is read, %s; "+
			"to read several files, list them all after one --data", len(given), given[last])
	}
	return gathered
}

func exists(path string) bool {
	path, _ = datafile.Locate(path)
	_, err := os.Stat(path)
	return err == nil
}
