package results

// Fit is what lrmc adds to a summary.
type Fit struct {
	TrainRMSE        *float64 `json:"train_rmse,omitempty"`
	RelativeResidual *float64 `json:"relative_residual,omitempty"`
	TestRMSE         *float64 `json:"test_rmse,omitempty"`
	// at entries like those of training, had they been left out
	EstimatedRMSE *float64  `json:"estimated_rmse,omitempty"`
	RankFound     *int      `json:"rank_found,omitempty"`
	EmptyRows     int       `json:"empty_rows,omitempty"`
	EmptyColumns  int       `json:"empty_columns,omitempty"`
	Baseline      *Baseline `json:"baseline,omitempty"`
}

// Baseline is the part of a completion model that belongs to no row or column.
type Baseline struct {
	Mean   float64 `json:"mean"`
	Biases bool    `json:"biases"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
}

func (f *Fit) show(t *table) {
	if f.RankFound != nil {
		t.row("rank found", "%d", *f.RankFound)
	}
	t.optional("training RMSE", "%.4g", f.TrainRMSE)
	t.optional("estimated RMSE", "%.4g", f.EstimatedRMSE)
	t.optional("test RMSE", "%.4g", f.TestRMSE)
}
