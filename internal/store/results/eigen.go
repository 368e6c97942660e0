package results

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"slices"

	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
)

const (
	fillFile       = "fill.npy"
	meanFile       = "mean.npy"
	scaleFile      = "scale.npy"
	weightsFile    = "weights.npy"
	componentsFile = "components.csv"
	// MapsFile holds the components on the grid of the data.
	MapsFile = "components.nc"
)

var eigenFiles = []string{fillFile, meanFile, scaleFile, weightsFile, componentsFile, MapsFile}

// Spectrum is what pca and gevp add to a summary.
type Spectrum struct {
	Eigenvalues            []float64 `json:"eigenvalues,omitempty"`
	SingularValues         []float64 `json:"singular_values,omitempty"`
	ExplainedVariance      []float64 `json:"explained_variance,omitempty"`
	ExplainedVarianceRatio []float64 `json:"explained_variance_ratio,omitempty"`
	// SearchPasses are the passes over the data, after the iterations, that looked for a missed direction.
	SearchPasses int `json:"search_passes,omitempty"`
	// ShortSide says that the agents divided the columns, and iterated in the space of the samples.
	ShortSide bool `json:"short_side,omitempty"`
}

func (s *Spectrum) show(t *table) {
	t.list("eigenvalues", "%.11g", s.Eigenvalues)
	t.list("singular values", "%.8g", s.SingularValues)
	t.list("share of variance", "%.4g", s.ExplainedVarianceRatio)
	if s.SearchPasses > 0 {
		t.row("search", "%s over the data, for a missed direction", phrase.Count(s.SearchPasses, "pass", "passes"))
	}
}

// Answers are what pca and gevp write for a person. None is part of the model, and each may be nil.
// The lists go with the rows of X that this agent holds.
type Answers struct {
	ColumnNames []string // for the table of components
	Scores      *Scores

	Grid  *grid.Grid // for the maps
	Cells []int
	Empty []int // the rows whose cells had no value, ascending
}

// Scaling is what pca and gevp store beside the point, with a value for each of its rows: a gap becomes Fill, and a
// sample then (sample − Mean)/Scale·Weights. Each is nil where there was no such step.
type Scaling struct{ Fill, Mean, Scale, Weights []float64 }

// step is a list of a Scaling, with its file and the setting that asks for it.
type step struct {
	file, setting string
	values        *[]float64
}

func (s *Scaling) steps() []step {
	return []step{
		{fillFile, "fill", &s.Fill}, {meanFile, "center", &s.Mean},
		{scaleFile, "standardize", &s.Scale}, {weightsFile, "weights", &s.Weights},
	}
}

func (s *Scaling) read(r *reader, summary *Summary, d int) {
	for _, step := range s.steps() {
		if asked := summary.Settings[step.setting]; asked != nil && asked != false && asked != "" {
			*step.values = r.transposed(step.file, 1, d)
		}
	}
}

// writeEigen adds the files of pca and gevp but for x.
func (r *Result) writeEigen(w *writer) {
	for _, step := range r.steps() {
		if *step.values != nil {
			w.vector(step.file, r.Sliced, *step.values)
		}
	}
	if r.ColumnNames != nil {
		w.add(componentsFile, r.writeComponents)
	}
	if r.Grid != nil {
		w.addAt(MapsFile, r.writeMaps)
	}
	if r.Scores != nil {
		r.Scores.write(w)
	}
}

// copyRows passes the encoded rows of all agents' X through agent 0, a few at a time.
func (r *Result) copyRows(w io.Writer, encode func(from, to int) []byte) error {
	rows, rank := r.X.Dims()
	return collective.NewSequence(r.Sliced, rows).Copy(w, max(window/rank, 1), encode)
}

func (r *Result) writeComponents(w io.Writer) error {
	var text bytes.Buffer
	table := NewComponentTable(&text, "column", r.X.RawMatrix().Cols)
	_ = table.Close() // to memory
	_, err := text.WriteTo(w)
	return cmp.Or(err, r.copyRows(w, func(from, to int) []byte {
		text.Reset()
		for i := from; i < to; i++ {
			table.Add(r.ColumnNames[i:], r.X.RawRowView(i))
		}
		_ = table.Close()
		return text.Bytes()
	}))
}

// writeMaps sends each row behind the number of its cell.
func (r *Result) writeMaps(w io.WriterAt) (err error) {
	maps := mapWriter{&grid.Components{Grid: r.Grid, Eigenvalues: r.Summary.Eigenvalues}, w}
	if r.Sliced == nil || r.Sliced.Rank() == 0 {
		err = maps.Create(w)
	}
	missing := slices.Repeat([]float64{math.NaN()}, len(maps.Eigenvalues))
	var rows []float64
	return cmp.Or(err, r.copyRows(maps, func(from, to int) []byte {
		rows = rows[:0]
		for i := from; i < to; i++ {
			row := r.X.RawRowView(i)
			if _, empty := slices.BinarySearch(r.Empty, i); empty {
				row = missing
			}
			rows = append(append(rows, float64(r.Cells[i])), row...)
		}
		return memory.Bytes(rows)
	}))
}

// mapWriter takes whole rows as writeMaps encodes them.
type mapWriter struct {
	*grid.Components
	file io.WriterAt
}

func (m mapWriter) Write(encoded []byte) (int, error) {
	rows := make([]float64, len(encoded)/8)
	copy(memory.Bytes(rows), encoded)
	var cells []int
	x := rows[:0]
	for row := range slices.Chunk(rows, 1+len(m.Eigenvalues)) {
		cells = append(cells, int(row[0]))
		x = append(x, row[1:]...)
	}
	return len(encoded), m.WriteRows(m.file, cells, x)
}
