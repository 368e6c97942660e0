package results

// Data says what a run read.
type Data struct {
	Summary    string   `json:"summary"`
	Notices    []string `json:"notices,omitempty"`
	Rows       int      `json:"rows"`
	Cols       int      `json:"cols"`
	Entries    int      `json:"entries"`
	Duplicates int      `json:"duplicates"`
	Names      []string `json:"names,omitempty"`
}
