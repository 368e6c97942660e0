// Package apply uses a saved model on new data.
package apply

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/progress"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/store/results"
)

// Request is the flags that these commands share.
type Request struct {
	Model, Out string
	Source     shard.Source
	Log        *progress.Log
}

// Flags declares them. data and out explain those two flags in the command's own words.
func (r *Request) Flags(data, out string) []option.Flag {
	return append(r.readingFlags(), []option.Flag{
		{Name: "model", Head: option.Data, Value: option.Path(&r.Model), Usage: "the result folder `DIR` of the solve"},
		{Name: "data", Head: option.Data, Value: solvekit.DataValue(&r.Source), Usage: data},
		{Name: "out", Head: option.Output, Value: option.Path(&r.Out), Usage: out},
	}...)
}

func (r *Request) readingFlags() []option.Flag {
	return append(solvekit.ReaderFlags(&r.Source), solvekit.ColumnFlags(&r.Source)...)
}

// Check refuses files that cannot serve.
func (r *Request) Check() error {
	if strings.Contains(r.Source.Path, "{agent}") {
		return fault.Input("this command has no agents, so --data cannot have {agent} in it: write * to read all the files")
	}
	listing, _ := datafile.List(r.Source.Path, r.Source.Files) // Reading meets any error again.
	if slices.ContainsFunc(listing.Files, func(file string) bool { return sameFile(file, r.Out) }) {
		return fault.Input("--out %s would replace the input: name another file", r.Out)
	}
	if extension := filepath.Ext(r.Out); otherFormat.MatchString(extension) {
		return fault.Input("--out %s: this command cannot write %s files, only text and NumPy's format: "+
			"name a .csv or .npy file", r.Out, extension)
	}
	return solvekit.CheckColumns(r.Source)
}

// otherFormat matches the extensions that promise something other than plain text or .npy.
var otherFormat = regexp.MustCompile(`(?i)^\.(parquet|pq|arrow|feather|orc|avro|h5ad|h5|hdf5?|he5|loom|zarr|nc4?|cdf|` +
	`mat|npz|mtx|bed|pkl|pickle|rds|rdata|rda|xls[xmb]?|ods|jsonl?|sav|dta|db|sqlite|gz|bgz|bz2|xz|zst|lz4|zip|tar|tgz)$`)

func sameFile(path, other string) bool {
	path, _ = datafile.Locate(path)
	a, _ := os.Stat(path)
	other, _ = datafile.Locate(other)
	b, err := os.Stat(other)
	return err == nil && os.SameFile(a, b)
}

func (r *Request) wantsNPY() bool { return strings.EqualFold(filepath.Ext(r.Out), ".npy") }

// open reads the model, and prepares the source to be read as the training file was.
func (r *Request) open() (*results.Result, error) {
	r.Log.Phase("reading " + r.Model)
	model, err := results.ReadModel(r.Model)
	if err != nil {
		return nil, err
	}
	s := model.Summary
	if !s.Succeeded() {
		r.Log.Printf("warning: the run in %s ended with status %s, so its model may be poor", r.Model, s.Status)
	}
	if d := s.Data; d != nil {
		r.Source.Trained = shard.Trained{Cols: d.Cols, Fields: d.Fields, FromZero: d.FromZero, TextIDs: &d.TextIDs}
		r.Source.Alleles = d.Alleles
	}
	maps := filepath.Join(r.Model, results.MapsFile)
	if _, err := os.Stat(maps); err == nil {
		if r.Source.Trained.Grid, err = grid.ReadGrid(maps); err != nil {
			return nil, err
		}
	}
	if r.Source.ColumnsFrom != "" {
		if r.Source.Columns, err = datafile.ReadColumns(r.Source.ColumnsFrom, r.Source.Encoding); err != nil {
			return nil, err
		}
	}
	if r.Source.Missing == nil {
		r.Source.Missing = savedList(s, "missing")
	}
	r.Source.Progress = r.Log.Advance
	r.Log.Phase("reading " + r.Source.Path)
	return model, nil
}

// inherit gives the flags that were left out the values that training had, if the file is the training file.
func (r *Request) inherit(s *results.Summary, flags []option.Flag) {
	if trained, _ := s.Settings["data"].(string); r.Source.Path != trained && !sameFile(r.Source.Path, trained) {
		return
	}
	for _, f := range flags {
		saved, _ := s.Settings[f.Key()].(string)
		if given := f.Value.Get(); saved != "" && (given == "" || given == "auto") {
			_ = f.Set(saved) // A word that this version does not know leaves the choice automatic.
		}
	}
}

func savedList(s *results.Summary, key string) []string {
	if text, _ := s.Settings[key].(string); text != "" {
		return strings.Split(text, ",")
	}
	return nil
}
