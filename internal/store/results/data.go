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
	Alleles    []string `json:"alleles,omitempty"` // that the columns of genotypes count

	// Fields names the row id, column id and value of triplets, or the row id of a matrix, as the file has them.
	Fields []string `json:"fields,omitempty"`
	// TextIDs tells whether the file's row ids and its column ids are text, in which 1E2 is not the number 100.
	TextIDs [2]bool `json:"text_ids,omitzero"`
	// FromZero tells whether a LIBSVM file counts its features from 0.
	FromZero bool `json:"from_zero,omitempty"`
}
