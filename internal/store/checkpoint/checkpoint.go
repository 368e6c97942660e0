// Package checkpoint stores the state of all agents, so that a run can be resumed.
//
// Each agent writes its part into a new folder. Only when all parts are on disk
// does agent 0 replace the manifest, which names that folder, and then remove
// the older ones. A crash at any moment leaves one whole checkpoint.
package checkpoint

import (
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
)

// Manifest is what all agents' parts have in common.
type Manifest struct {
	Format    int    `json:"-"` // of the files that Open found; Save always writes the newest
	Iteration int    `json:"iteration"`
	Folder    string `json:"folder"`
	// Identity must be the same in the run that resumes. Its keys are words for the user.
	Identity map[string]string `json:"identity"`
	// The automatic choices, which other processors might make a little differently.
	Step            float64 `json:"step"`
	Ridge           float64 `json:"ridge"`
	Init            string  `json:"init"`
	StartIterations int     `json:"start_iterations"`
	// Learned says that lrmc learns its ridges, which are then in the snapshots.
	Learned bool `json:"learned,omitempty"`
}

// Part is one agent's share.
type Part struct {
	Checksum uint64    // of the agent's data
	Snapshot []float64 // from spmd
	Trace    []float64 // the rows before this iteration, on agent 0
}

// partHeader precedes a part's values.
type partHeader struct{ Rank, Iteration, Checksum, Snapshot, Trace uint64 }

func root(out string) string         { return filepath.Join(out, "checkpoint") }
func manifestPath(out string) string { return filepath.Join(root(out), "manifest") }

func (m *Manifest) partPath(out string, rank int) string {
	return filepath.Join(root(out), m.Folder, fmt.Sprint("agent-", rank))
}

// Exists reports whether the result folder out has a checkpoint.
func Exists(out string) bool {
	_, err := os.Lstat(manifestPath(out))
	return err == nil
}

// Save stores a checkpoint in the result folder out. Every agent calls it.
func Save(t comm.Transport, out string, m Manifest, part Part) error {
	m.Folder = string(t.Broadcast(fmt.Appendf(nil, "iteration-%d-%.6s", m.Iteration, rand.Text())))
	path := m.partPath(out, t.Rank())
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot write a checkpoint: %w; choose an --out that all ranks can write, with room", err)
	}
	header := partHeader{uint64(t.Rank()), uint64(m.Iteration), part.Checksum, uint64(len(part.Snapshot)), uint64(len(part.Trace))}
	var payload []byte
	for _, section := range []any{header, part.Snapshot, part.Trace} {
		payload, _ = binary.Append(payload, binary.LittleEndian, section) // These all have a fixed size.
	}
	if err := writeFile(path, payload); err != nil {
		return err
	}
	t.Sync()
	if t.Rank() == 0 {
		text, err := json.Marshal(m)
		if err != nil {
			return err
		}
		if err := writeFile(manifestPath(out), text); err != nil {
			return err
		}
		prune(out, m.Folder)
	}
	t.Sync()
	return nil
}

// prune removes all folders of parts but one. What it cannot remove only takes room.
func prune(out, keep string) {
	entries, _ := os.ReadDir(root(out))
	for _, entry := range entries {
		if name := entry.Name(); name != keep && strings.HasPrefix(name, "iteration-") {
			_ = os.RemoveAll(filepath.Join(root(out), name))
		}
	}
}

// Remove deletes the checkpoint of out, if there is one.
func Remove(out string) error {
	if !Exists(out) {
		return nil
	}
	err := os.Remove(manifestPath(out))
	prune(out, "")
	_ = os.Remove(root(out)) // It stays if the user has put something there.
	return err
}

// Open returns the manifest of out to every agent, or nil if there is none.
func Open(t comm.Transport, out string) (*Manifest, error) {
	var text []byte
	format := 0
	if t.Rank() == 0 && Exists(out) {
		var err error
		if text, format, err = readFile(manifestPath(out)); err != nil {
			return nil, err
		}
	}
	t.Sync()
	if text = t.Broadcast(text); len(text) == 0 {
		return nil, nil
	}
	m := &Manifest{Format: int(t.Broadcast([]byte{byte(format)})[0])}
	if json.Unmarshal(text, m) != nil {
		return nil, damaged(manifestPath(out))
	}
	return m, nil
}

// Match refuses an identity that differs from the checkpoint's in a key that both have.
func (m *Manifest) Match(out string, identity map[string]string) error {
	var differences []string
	for _, key := range slices.Sorted(maps.Keys(identity)) {
		if was, known := m.Identity[key]; known && was != identity[key] {
			differences = append(differences, fmt.Sprintf("%s was %s and is now %s", key, was, identity[key]))
		}
	}
	if differences != nil {
		return fault.Input("cannot resume from %s: %s; repeat the first run's settings, or choose another --out", root(out), strings.Join(differences, ", "))
	}
	return nil
}

// Load reads one agent's part, and refuses it if the agent's data has another checksum.
func (m *Manifest) Load(out string, rank int, checksum uint64) (Part, error) {
	path := m.partPath(out, rank)
	payload, _, err := readFile(path)
	if err != nil {
		return Part{}, err
	}
	var h partHeader
	used, err := binary.Decode(payload, binary.LittleEndian, &h)
	values := make([]float64, (len(payload)-used)/8)
	if err == nil {
		_, err = binary.Decode(payload[used:], binary.LittleEndian, values)
	}
	if count := uint64(len(values)); err != nil || h.Rank != uint64(rank) || h.Iteration != uint64(m.Iteration) || h.Snapshot > count || h.Trace != count-h.Snapshot {
		return Part{}, damaged(path)
	}
	if h.Checksum != checksum {
		return Part{}, fault.Input("cannot resume from %s: the data of agent %d is not what the first run read; give the same --data, or choose another --out", root(out), rank)
	}
	return Part{checksum, values[:h.Snapshot], values[h.Snapshot:]}, nil
}
