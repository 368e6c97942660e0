package results

// Fit is what lrmc adds to a summary.
type Fit struct {
	TrainRMSE        *float64 `json:"train_rmse,omitempty"`
	RelativeResidual *float64 `json:"relative_residual,omitempty"`
	TestRMSE         *float64 `json:"test_rmse,omitempty"`
	// at entries like those of training, had they been left out
	EstimatedRMSE *float64 `json:"estimated_rmse,omitempty"`
	// at a share of them, in a further fit that left it out
	HoldoutRMSE *float64 `json:"holdout_rmse,omitempty"`
	*Ranking
	RankFound    *int `json:"rank_found,omitempty"`
	EmptyRows    int  `json:"empty_rows,omitempty"`
	EmptyColumns int  `json:"empty_columns,omitempty"`
	// Groups is the number of connected components, if there are several, and TestAcross the test entries between two.
	Groups     int       `json:"groups,omitempty"`
	TestAcross int       `json:"test_across_groups,omitempty"`
	Baseline   *Baseline `json:"baseline,omitempty"`
}

// Ranking scores lists of 10 recommendations against the test file: the model's, and those of the most popular items.
type Ranking struct {
	TestNDCG      float64 `json:"test_ndcg"`
	TestRecall    float64 `json:"test_recall"`
	PopularNDCG   float64 `json:"popular_ndcg"`
	PopularRecall float64 `json:"popular_recall"`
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
	t.optional("holdout RMSE", "%.4g", f.HoldoutRMSE)
	t.optional("test RMSE", "%.4g", f.TestRMSE)
	if r := f.Ranking; r != nil {
		t.row("test nDCG@10", "%.4f (most popular items: %.4f)", r.TestNDCG, r.PopularNDCG)
		t.row("test recall@10", "%.4f (most popular items: %.4f)", r.TestRecall, r.PopularRecall)
	}
}
