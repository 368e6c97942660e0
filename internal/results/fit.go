package results

// Fit is what lrmc adds to a summary.
type Fit struct {
	TrainRMSE        *float64  `json:"train_rmse,omitempty"`
	RelativeResidual *float64  `json:"relative_residual,omitempty"`
	TestRMSE         *float64  `json:"test_rmse,omitempty"`
	Baseline         *Baseline `json:"baseline,omitempty"`
}

// Baseline is the part of a completion model that belongs to no row or column.
type Baseline struct {
	Mean   float64 `json:"mean"`
	Biases bool    `json:"biases"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
}

func (f *Fit) show(t *table) {
	t.optional("training RMSE", "%.4g", f.TrainRMSE)
	t.optional("test RMSE", "%.4g", f.TestRMSE)
}
