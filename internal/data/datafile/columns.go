package datafile

import (
	"bytes"
	"strconv"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/fault"
)

// ReadColumns reads a choice of columns: a text file with one name a line, or a mask such as cells.h5ad:var/chosen.
func ReadColumns(path, encoding string) (columns []string, err error) {
	read := func(path string) ([]string, error) { return readNames(path, encoding) }
	if _, dataset := Locate(path); dataset != "" {
		read = readMasked
	}
	if columns, err = read(path); err != nil {
		return nil, fault.Input("--columns-from %w", err)
	}
	if len(columns) == 0 {
		return nil, fault.Input("--columns-from %s: chooses no column; it needs one name a line, or a mask", path)
	}
	return columns, nil
}

func readMasked(path string) (columns []string, err error) {
	mask, names, err := ReadMask(path)
	names = table.Unique(names)
	for col, chosen := range mask {
		if chosen && names != nil {
			columns = append(columns, names[col])
		} else if chosen {
			columns = append(columns, strconv.Itoa(col+1))
		}
	}
	return columns, err
}

func readNames(path, encoding string) (names []string, err error) {
	file, _, err := Probe(path)
	if err != nil {
		return nil, err
	}
	if head, _ := file.Head(4); string(head) == "\x89HDF" { // Begin meets any error again.
		return nil, file.Errorf("is an HDF5 file; name the mask in it, as in %s:var/highly_variable", path)
	}
	document, err := text.Begin(&table.Table{File: file}, encoding)
	if err != nil {
		return nil, err
	}
	err = document.EachLine(text.Mark{}, func(line []byte, _ text.Mark) bool {
		// A spreadsheet may put quotes around a name, and delimiters after it.
		line = bytes.TrimRight(bytes.TrimSpace(line), ",;\t \x1a")
		if n := len(line); n > 1 && line[0] == '"' && line[n-1] == '"' {
			line = bytes.ReplaceAll(line[1:n-1], []byte(`""`), []byte(`"`))
		}
		if name, _ := field.Literal(line); name != "" && !bytes.HasPrefix(line, []byte("# ")) {
			names = append(names, name)
		}
		return true
	})
	return names, err
}
