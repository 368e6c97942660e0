// Package results is the format of a result folder, for writing and for reading.
package results

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"dprg-mpi/internal/message/fault"
)

// The versions of a result folder. A run writes the oldest that describes its model, so that older releases
// open all that they can apply rightly, and refuse the rest.
const (
	Format = 1
	// Format2 has the same files, for a model with steps or terms that a reader of format 1 would leave out.
	Format2 = 2
)

// Summary is summary.json. Keys may be added, but never changed or removed.
type Summary struct {
	Format    int            `json:"format"`
	Version   string         `json:"version"`
	Problem   string         `json:"problem"`
	Algorithm string         `json:"algorithm"`
	Agents    int            `json:"agents"`
	Settings  map[string]any `json:"settings"`

	Status          string `json:"status"` // as spmd.Status spells it
	Iterations      int    `json:"iterations"`
	StartIterations int    `json:"start_iterations"`
	Rounds          int64  `json:"rounds"`
	BytesSent       int64  `json:"bytes_sent"`

	Objective      float64  `json:"objective"`
	GradNorm       float64  `json:"grad_norm"`
	Stationarity   float64  `json:"stationarity"`
	ConsensusError float64  `json:"consensus_error"`
	Distance       *float64 `json:"distance,omitempty"`
	Optimum        *float64 `json:"optimum,omitempty"`

	Spectrum
	Fit
	Consensus *Consensus `json:"consensus,omitempty"`

	Data    *Data    `json:"data,omitempty"`
	Machine Machine  `json:"machine"`
	Seconds Seconds  `json:"seconds"`
	Notes   []string `json:"notes,omitempty"`
}

// Consensus sets the measured rate of the consensus iteration beside the theory.
type Consensus struct {
	Rate        float64 `json:"rate"`       // the factor per iteration, over the later half of the run
	WorstRate   float64 `json:"worst_rate"` // the largest factor between two samples
	Sigma2T     float64 `json:"sigma_2_t"`
	TheoremRate float64 `json:"theorem_rate"` // 2σ₂ᵗ
	TheoremT    int     `json:"theorem_t"`    // the least t that the theorem covers
}

// Machine is what a run had to compute with.
type Machine struct {
	Ranks             int     `json:"ranks"`
	Nodes             int     `json:"nodes"`
	Cores             int     `json:"cores"` // that the ranks may use, on all nodes
	Oversubscribed    bool    `json:"oversubscribed"`
	PeakMemoryMiB     float64 `json:"peak_memory_mib"`               // of the largest rank
	ExpectedMemoryMiB float64 `json:"expected_memory_mib,omitempty"` // by rank 0's memory check
	CPU               string  `json:"cpu"`                           // of rank 0
	MPI               string  `json:"mpi"`
	BLAS              string  `json:"blas"`
	Kernels           string  `json:"kernels"`
}

// Seconds are means over the agents. The first four add up to Total, and the last four to Solve.
type Seconds struct {
	Load        float64 `json:"load"`
	Setup       float64 `json:"setup"`
	Solve       float64 `json:"solve"`
	Write       float64 `json:"write"` // working out the results and writing them
	Total       float64 `json:"total"`
	Compute     float64 `json:"compute"`
	Exchange    float64 `json:"exchange"`
	Diagnostics float64 `json:"diagnostics"`
	Checkpoint  float64 `json:"checkpoint"`
}

// Write writes s as JSON.
func (s *Summary) Write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}

// ReadSummary reads the summary of a result folder.
func ReadSummary(dir string) (*Summary, error) {
	path := filepath.Join(dir, summaryFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Input("%s has no %s: name the --out folder of a finished run", dir, summaryFile)
	} else if err != nil {
		return nil, fault.Input("%w: name the --out folder of a finished run", err)
	}
	s := new(Summary)
	err = json.Unmarshal(text, s)
	switch {
	case s.Format > Format2:
		return nil, fault.Input("%s has format %d, and this program knows up to %d: use a newer dprg-mpi",
			path, s.Format, Format2)
	case err != nil:
		return nil, fault.Input("%s is damaged (%w): run the solve again", path, err)
	case s.Format < 1:
		return nil, fault.Input("%s has no format number: name the --out folder of a dprg-mpi run", path)
	}
	return s, nil
}

// Succeeded reports whether the run did all that it was asked to.
func (s *Summary) Succeeded() bool { return s.Status == "converged" || s.Status == "completed" }
