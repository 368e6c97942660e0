package results

const (
	meanFile  = "mean.npy"
	scaleFile = "scale.npy"
)

var eigenFiles = []string{meanFile, scaleFile}

// Spectrum is what pca and gevp add to a summary.
type Spectrum struct {
	Eigenvalues            []float64 `json:"eigenvalues,omitempty"`
	ExplainedVariance      []float64 `json:"explained_variance,omitempty"`
	ExplainedVarianceRatio []float64 `json:"explained_variance_ratio,omitempty"`
}

func (s *Spectrum) show(t *table) {
	t.list("eigenvalues", "%.11g", s.Eigenvalues)
	t.list("share of variance", "%.4g", s.ExplainedVarianceRatio)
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
