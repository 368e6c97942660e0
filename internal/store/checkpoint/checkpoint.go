// Package checkpoint stores the state of all agents, so that a run can be resumed.
//
// Each agent writes its part into a folder, and agent 0 then replaces the manifest, which names that folder.
// A crash at any moment leaves a whole checkpoint.
package checkpoint

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/collective"
)

// Manifest is what all agents' parts have in common.
type Manifest struct {
	Iteration int    `json:"iteration"`
	Format    int    `json:"format"` // Save always writes the newest.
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
	// Previous, unless nil, is the checkpoint to resume from if these parts did not all reach the disk.
	Previous *Manifest `json:"previous,omitempty"`
}

// Part is one agent's share.
type Part struct {
	Checksum uint64      // of the agent's data
	Snapshot [][]float64 // from spmd, in pieces; Load returns one
	Trace    []float64   // the rows before this iteration, on agent 0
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

// Remove deletes the checkpoint of out, if there is one.
func Remove(out string) error {
	if !Exists(out) {
		return nil
	}
	err := os.Remove(manifestPath(out))
	prune(out)
	_ = os.Remove(root(out)) // It stays if the user has put something there.
	return err
}

// Open returns the manifest of the latest whole checkpoint in out to every agent, or nil if there is none.
func Open(t comm.Transport, out string) (*Manifest, error) {
	var m *Manifest
	var err error
	if t.Rank() == 0 && Exists(out) {
		m, err = readManifest(manifestPath(out))
	}
	if err = collective.FirstError(t, err); err != nil {
		return nil, err
	}
	text, _ := json.Marshal(m) // It came from JSON.
	if err = json.Unmarshal(t.Broadcast(text), &m); m == nil {
		return nil, err
	}
	whole := func(m *Manifest) bool { return collective.FirstError(t, m.verify(out, t.Rank())) == nil }
	if m.Previous != nil && !whole(m) && whole(m.Previous) {
		m = m.Previous
	}
	m.Previous = nil
	return m, nil
}

func readManifest(path string) (m *Manifest, err error) {
	m = new(Manifest)
	format, err := unseal(path, func(payload io.Reader, _ int64) error {
		text, err := io.ReadAll(payload)
		return cmp.Or(err, json.Unmarshal(text, m))
	})
	m.Format = format
	return m, err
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
		return fault.Input("cannot resume from %s: %s; repeat the first run's settings, or choose another --out",
			root(out), strings.Join(differences, ", "))
	}
	return nil
}

// Load reads one agent's part, and refuses it if the agent's data has another checksum.
func (m *Manifest) Load(out string, rank int, checksum uint64) (part Part, err error) {
	err = m.readPart(out, rank, func(h partHeader, payload io.Reader) error {
		values := make([]float64, h.Snapshot+h.Trace)
		part = Part{h.Checksum, [][]float64{values[:h.Snapshot]}, values[h.Snapshot:]}
		for block := range slices.Chunk(values, 1<<13) {
			if err := binary.Read(payload, binary.LittleEndian, block); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && part.Checksum != checksum {
		err = fault.Input("cannot resume from %s: the data of agent %d is not what the first run read; "+
			"give the same --data, or choose another --out", root(out), rank)
	}
	return part, err
}

// verify checks an agent's part without holding it.
func (m *Manifest) verify(out string, rank int) error {
	return m.readPart(out, rank, func(_ partHeader, payload io.Reader) error {
		_, err := io.Copy(io.Discard, payload)
		return err
	})
}

// readPart passes on the values of a part whose header fits the manifest and the file's size.
func (m *Manifest) readPart(out string, rank int, values func(partHeader, io.Reader) error) error {
	path := m.partPath(out, rank)
	_, err := unseal(path, func(payload io.Reader, size int64) error {
		var h partHeader
		count := uint64(size-int64(binary.Size(h))) / 8
		if binary.Read(payload, binary.LittleEndian, &h) != nil || h.Rank != uint64(rank) ||
			h.Iteration != uint64(m.Iteration) || h.Snapshot > count || h.Trace != count-h.Snapshot {
			return damaged(path)
		}
		return values(h, payload)
	})
	return err
}

// write makes no copy of the values.
func (p Part) write(file io.Writer, rank, iteration int) error {
	h := partHeader{Rank: uint64(rank), Iteration: uint64(iteration), Checksum: p.Checksum, Trace: uint64(len(p.Trace))}
	for _, piece := range p.Snapshot {
		h.Snapshot += uint64(len(piece))
	}
	return seal(file, func(payload io.Writer) error {
		err := binary.Write(payload, binary.LittleEndian, h)
		for _, piece := range append(slices.Clip(p.Snapshot), p.Trace) {
			err = cmp.Or(err, npy.WriteFloats(payload, piece))
		}
		return err
	})
}
