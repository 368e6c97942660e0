package results

import (
	"io"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/numeric/dense"
)

const (
	meanFile       = "mean.npy"
	scaleFile      = "scale.npy"
	componentsFile = "components.csv"
)

var eigenFiles = []string{meanFile, scaleFile, componentsFile}

// Spectrum is what pca and gevp add to a summary.
type Spectrum struct {
	Eigenvalues            []float64 `json:"eigenvalues,omitempty"`
	SingularValues         []float64 `json:"singular_values,omitempty"`
	ExplainedVariance      []float64 `json:"explained_variance,omitempty"`
	ExplainedVarianceRatio []float64 `json:"explained_variance_ratio,omitempty"`
	// SearchPasses are the passes over the data, after the iterations, that looked for a missed direction.
	SearchPasses int `json:"search_passes,omitempty"`
}

func (s *Spectrum) show(t *table) {
	t.list("eigenvalues", "%.11g", s.Eigenvalues)
	t.list("singular values", "%.8g", s.SingularValues)
	t.list("share of variance", "%.4g", s.ExplainedVarianceRatio)
	if s.SearchPasses > 0 {
		t.row("search", "%s over the data, for a missed direction", phrase.Count(s.SearchPasses, "pass", "passes"))
	}
}

// writeEigen adds the files that pca and gevp write for a person: x with the columns' names, and the scores.
func (r *Result) writeEigen(w *writer) {
	if r.ColumnNames != nil {
		w.add(componentsFile, func(w io.Writer) error { return writeComponents(w, r.ColumnNames, r.X) })
	}
	if r.Scores != nil {
		r.Scores.write(w)
	}
}

func writeComponents(w io.Writer, names []string, x *mat.Dense) error {
	table := NewComponentTable(w, "column", x.RawMatrix().Cols)
	table.Add(names, dense.Data(x))
	return table.Close()
}

// Answers are what pca and gevp write for a person. Neither is part of the model, and either may be nil.
type Answers struct {
	ColumnNames []string // for the table of components
	Scores      *Scores
}

// Scaling is what pca and gevp store beside the point. Each is nil unless the columns were so changed.
type Scaling struct{ Mean, Scale []float64 }

func (s *Scaling) write(w *writer) {
	w.matrix(meanFile, 1, s.Mean)
	w.matrix(scaleFile, 1, s.Scale)
}

func (s *Scaling) read(r *reader, summary *Summary, d int) {
	if summary.Settings["center"] == true {
		s.Mean = r.transposed(meanFile, 1, d)
	}
	if summary.Settings["standardize"] == true {
		s.Scale = r.transposed(scaleFile, 1, d)
	}
}
