package checkpoint

import (
	"cmp"
	"encoding/binary"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/datatest"
)

func partOf(rank, iteration int) Part {
	return Part{Checksum: uint64(7 + rank), Snapshot: [][]float64{{float64(rank), float64(iteration)}},
		Trace: []float64{0.5}}
}

// save stores an iteration of three agents, and returns the manifest that they then open.
func save(t *testing.T, out string, iteration int) (opened *Manifest) {
	t.Helper()
	if err := comm.RunLocal(3, func(transport comm.Transport) error {
		manifest := Manifest{Iteration: iteration, Identity: map[string]string{"--seed": "1"}}
		w := NewWriter(transport, out, nil)
		if err := cmp.Or(w.Save(manifest, partOf(transport.Rank(), iteration)), w.Settle()); err != nil {
			return err
		}
		m, err := Open(transport, out)
		if transport.Rank() == 2 {
			opened = m
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return opened
}

func TestOnlyTheLastCheckpointIsKept(t *testing.T) {
	out := t.TempDir()
	save(t, out, 4)
	m := save(t, out, 8)
	if m.Format != Format {
		t.Errorf("the format is %d", m.Format)
	}
	for rank := range 3 {
		want := partOf(rank, 8)
		if got, err := m.Load(out, rank, want.Checksum); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("agent %d loaded %v, %v", rank, got, err)
		}
	}
	if folders, _ := filepath.Glob(filepath.Join(root(out), "parts-*")); len(folders) != 1 {
		t.Errorf("the folders are %v", folders)
	}
	if err := Remove(out); err != nil || Exists(out) {
		t.Errorf("it is not removed: %v", err)
	}
}

func TestOtherSettingsOrDataAreRefused(t *testing.T) {
	out := t.TempDir()
	m := save(t, out, 4)
	if err := m.Match(out, map[string]string{"--seed": "1", "--newer": "2"}); err != nil {
		t.Errorf("a flag that the first run did not know: %v", err)
	}
	datatest.Refused(t, m.Match(out, map[string]string{"--seed": "2"}), "--seed was 1 and is now 2")
	_, err := m.Load(out, 1, 99)
	datatest.Refused(t, err, "the data of agent 1")
}

func TestEveryDamagedByteIsNoticed(t *testing.T) {
	out := t.TempDir()
	m := save(t, out, 4)
	path := m.partPath(out, 0)
	whole, _ := os.ReadFile(path)
	load := func(content []byte) error {
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := m.Load(out, 0, 7)
		return err
	}
	for k := range whole {
		flipped := slices.Clone(whole)
		flipped[k] ^= 0x10
		datatest.Refused(t, load(flipped), path)
		datatest.Refused(t, load(whole[:k]), "damaged")
	}
	another, _ := os.ReadFile(m.partPath(out, 1))
	datatest.Refused(t, load(another), "damaged")
	binary.LittleEndian.PutUint32(whole[len(magic):], Format+1)
	datatest.Refused(t, load(whole), "use a newer dprg-mpi")
}

func TestSavingNeitherWaitsForTheDiskNorMakesNewFiles(t *testing.T) {
	defer func(usual func(*os.File) error) { flush = usual }(flush)
	var flushes atomic.Int64
	returned := make(chan bool, 3)
	flush = func(*os.File) error {
		if flushes.Add(1) > 3 { // Only the first checkpoint may wait.
			<-returned
		}
		return nil
	}
	out, seen := t.TempDir(), map[string]bool{}
	if err := comm.RunLocal(3, func(transport comm.Transport) error {
		w := NewWriter(transport, out, nil)
		for iteration := 1; iteration <= 5; iteration++ {
			part := partOf(transport.Rank(), iteration)
			part.Snapshot = append(part.Snapshot, make([]float64, 10-iteration))
			if err := w.Save(Manifest{Iteration: iteration}, part); err != nil {
				return err
			}
			if transport.Sync(); iteration > 1 {
				returned <- true
			}
			if parts, _ := filepath.Glob(filepath.Join(root(out), "*", "agent-*")); transport.Rank() == 0 {
				for _, path := range parts {
					seen[path] = true
				}
			}
		}
		if err := w.Settle(); err != nil {
			return err
		}
		m, err := Open(transport, out)
		if err != nil {
			return err
		}
		part, err := m.Load(out, transport.Rank(), uint64(7+transport.Rank()))
		if err == nil && (part.Snapshot[0][1] != 5 || len(part.Snapshot[0]) != 7) {
			t.Errorf("loaded %v", part)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(root(out)); len(seen) != 6 || flushes.Load() != 15 || len(left) != 2 {
		t.Errorf("%d files and %d flushes, which left %v", len(seen), flushes.Load(), left)
	}
}

// A node that crashes may keep the old contents of a part, or some of them, although the manifest is new.
func TestAPartThatMissedTheDiskLeavesTheCheckpointBefore(t *testing.T) {
	for name, survives := range map[string]func(old, latest []byte) []byte{
		"old":   func(old, _ []byte) []byte { return old },
		"mixed": func(old, latest []byte) []byte { return append(latest[:40], old[40:]...) },
		"empty": func(_, _ []byte) []byte { return nil },
	} {
		out := t.TempDir()
		if err := comm.RunLocal(3, func(transport comm.Transport) (err error) {
			w, me := NewWriter(transport, out, nil), transport.Rank()
			var contents [][]byte
			for iteration := 1; iteration <= 3 && err == nil; iteration++ {
				err = w.Save(Manifest{Iteration: iteration}, partOf(me, iteration))
				content, _ := os.ReadFile(w.latest.partPath(out, me))
				contents = append(contents, content)
			}
			if w.Wait(); err == nil && me == 1 {
				err = os.WriteFile(w.latest.partPath(out, me), survives(contents[0], contents[2]), 0o666)
			}
			if err != nil {
				return err
			}
			m, err := Open(transport, out)
			if err != nil {
				return err
			}
			part, err := m.Load(out, me, uint64(7+me))
			if !reflect.DeepEqual(part, partOf(me, 2)) {
				t.Errorf("%s: agent %d loaded %v", name, me, part)
			}
			return err
		}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
