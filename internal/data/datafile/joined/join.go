package joined

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// fewFiles is the most files that every agent may open for its share. With more, a share that
// would cut across all of them is read by others and sent, or a thousand agents would make a million opens.
const fewFiles = 32

// Join makes the table of all parts, which are in the order of the files. name stands for them in messages.
func (p Plan) Join(name string, parts []Part) (*table.Table, error) {
	var files []*table.Table
	for _, part := range parts {
		files = append(files, part.File)
	}
	format, notices := Account(files)
	if parts = filled(parts); len(parts) == 0 {
		return &table.Table{File: stream.File{Path: name}}, nil
	}
	lay := p.Stack
	if format = fmt.Sprintf("%d files of %s", len(files), format); p.Beside {
		lay, format = p.layBeside, format+" side by side"
	}
	t, err := lay(name, parts)
	if err != nil {
		return nil, err
	}
	t.Format, t.Notices = format, append(notices, t.Notices...)
	return t, p.setContent(t, parts)
}

func filled(parts []Part) []Part {
	return slices.DeleteFunc(slices.Clone(parts), func(part Part) bool { return part.File.Rows == 0 })
}

// begin returns a copy of the pattern that stands for all files.
func (p Plan) begin(name string) *table.Table {
	t := *p.Pattern
	t.File, t.Notices, t.Sequential, t.Names = stream.File{Path: name}, nil, false, slices.Clone(t.Names)
	return &t
}

// Stack describes the parts as one below the other. Its Content is still the pattern's.
// A column is left out if it is text or an index in any file, or empty in all.
func (p Plan) Stack(name string, parts []Part) (*table.Table, error) {
	t, rows := p.begin(name), 0
	t.LeftOut, t.Partial, t.Gaps = map[int]table.Reason{}, map[int]string{}, 0
	maps.Copy(t.LeftOut, p.Pattern.LeftOut)
	for k, part := range parts {
		if part.File.Rows == 0 {
			continue
		}
		parts[k].FirstRow, rows, t.Gaps = rows, rows+part.File.Rows, t.Gaps+part.File.Gaps
		maps.DeleteFunc(t.LeftOut, func(col int, reason table.Reason) bool {
			return reason == table.Blank && part.LeftOut[col] != table.Blank && !slices.Contains(part.Lacks, col)
		})
		for col, reason := range part.LeftOut {
			if reason != table.Blank {
				t.LeftOut[col] = cmp.Or(t.LeftOut[col], reason)
			}
		}
	}
	p.notePartial(t, parts)
	return t, t.SetShape(float64(rows), float64(t.Cols))
}

// notePartial enters the columns that only some files have. Those that the pattern lacks come last.
func (p Plan) notePartial(t *table.Table, parts []Part) {
	const remedy = "every file needs the same columns, so name the common ones with --columns"
	extra := map[string]bool{}
	for _, part := range parts {
		for _, col := range part.Lacks {
			if t.Partial[col] == "" {
				t.Partial[col] = fmt.Sprintf("%s: has no column named %s, which %s has; %s",
					part.File.Path, phrase.Quote(t.Name(col)), p.Pattern.Path, remedy)
			}
		}
		for _, name := range part.Extra {
			if !extra[name] {
				t.Partial[t.Cols] = fmt.Sprintf("%s has the column %s and %s has not; %s",
					part.File.Path, phrase.Quote(name), p.Pattern.Path, remedy)
				extra[name], t.Names, t.Cols = true, append(t.Names, name), t.Cols+1
			}
		}
	}
}

// layBeside describes the parts as side by side, the pattern first.
func (p Plan) layBeside(name string, parts []Part) (*table.Table, error) {
	t := p.begin(name)
	t.Names, t.Grid, t.Alleles = nil, nil, table.Alleles{}
	holder := map[string]string{}
	for k, part := range parts {
		names, shared := part.File.Names, 0
		if part.Columns != nil {
			names = part.File.NamesOf(part.Columns)
		} else {
			part.File.Names = nil
		}
		for _, name := range names {
			if other := holder[name]; other == "" && !isPlaceholder(name) {
				holder[name] = part.File.Path
			} else if other != "" && other != part.File.Path {
				// A few genes lie on two chromosomes. More in common means more samples of the same features.
				if shared++; 2*shared > len(names) {
					return nil, fault.Input("%s has columns of %s, such as %s, but the first files have none in common; "+
						"files can lie side by side or one below the other, not both", part.File.Path, other, phrase.Quote(name))
				}
			}
		}
		parts[k].FirstCol, t.Names = len(t.Names), append(t.Names, names...)
		t.Alleles.Counted = append(t.Alleles.Counted, part.File.Alleles.Counted...)
		part.File.Alleles = table.Alleles{Swapped: part.File.Alleles.Swapped}
		t.Sequential = t.Sequential || !part.File.Seekable() || k >= fewFiles
	}
	if p.Labels == nil {
		t.Noticef("the files have different columns and no row labels, so their rows were matched by position")
	}
	return t, t.SetShape(float64(t.Rows), float64(len(t.Names)))
}

// setContent keeps those properties of the pattern that all files share.
func (p Plan) setContent(t *table.Table, parts []Part) error {
	content, allFielded := Files{Parts: parts, Beside: p.Beside}, true
	var files []*table.Table
	for k, part := range parts {
		file := part.File
		if file.IsSparse() != p.Pattern.IsSparse() {
			return fault.Input("%s is %s and %s is %s; sparse and dense files cannot be joined, so convert one kind",
				file.Path, file.Format, p.Pattern.Path, p.Pattern.Format)
		}
		t.Single, t.Genotypes, t.Full = t.Single && file.Single, t.Genotypes && file.Genotypes, t.Full && file.Full
		if t.OpenEnded = t.OpenEnded && file.OpenEnded; file.Scale != t.Scale || p.Beside {
			t.Scale = 0
		}
		t.ColumnRun = max(t.ColumnRun, file.ColumnRun) * min(t.ColumnRun, file.ColumnRun, 1)
		if !p.Beside && (k >= fewFiles || part.Columns != nil) {
			t.ColumnRun = 0
		}
		_, fielded := file.Content.(table.Fielded)
		allFielded, content.Labelled = allFielded && (fielded || p.Beside && k > 0), content.Labelled || part.Labelled
		files, parts[k].LeftOut, parts[k].Lacks, parts[k].Extra = append(files, file), nil, nil, nil
	}
	if first, cols := AlignOpenEnds(files, 1, 0); t.OpenEnded {
		t.FirstID, t.Cols = first, cols
	}
	switch {
	case t.IsSparse():
		t.Content = &Sparse{content}
	case allFielded:
		t.Content = &Fielded{Dense{content}}
	default:
		t.Content = &Dense{content}
	}
	return nil
}

// AlignOpenEnds returns one numbering and one width for the files that declare no width. They count from
// first at the latest, and are at least so wide.
func AlignOpenEnds(files []*table.Table, first, cols int) (int, int) {
	end := 0
	for _, file := range files {
		if file.OpenEnded && file.Rows > 0 {
			first, end = min(first, file.FirstID), max(end, file.FirstID+file.Cols)
		}
	}
	return first, max(end-first, cols)
}

// Account names the formats of some files, and gives each of their notices once.
func Account(files []*table.Table) (format string, notices []string) {
	var formats []string
	holders := map[string][]string{}
	for _, file := range files {
		own := file.Notices
		if file.Rows == 0 {
			own = []string{"no data"}
		} else if !slices.Contains(formats, file.Format) {
			formats = append(formats, file.Format)
		}
		for _, notice := range own {
			if holders[notice] == nil {
				notices = append(notices, notice)
			}
			holders[notice] = append(holders[notice], file.Path)
		}
	}
	for k, notice := range notices {
		if paths := holders[notice]; len(paths) < len(files) {
			notices[k] = phrase.List(paths) + ": " + notice
		}
	}
	const most = 40 // Notices with line numbers differ from file to file.
	if len(notices) > most {
		notices = append(notices[:most], fmt.Sprintf("and %d more notices on single files", len(notices)-most))
	}
	return strings.Join(formats, " and "), notices
}
