package checkpoint

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/datatest"
)

func partOf(rank, iteration int) Part {
	return Part{Checksum: uint64(7 + rank), Snapshot: []float64{float64(rank), float64(iteration)}, Trace: []float64{0.5}}
}

// save stores an iteration of three agents, and returns the manifest that they then open.
func save(t *testing.T, out string, iteration int) (opened *Manifest) {
	t.Helper()
	if err := comm.RunLocal(3, func(transport comm.Transport) error {
		manifest := Manifest{Iteration: iteration, Identity: map[string]string{"--seed": "1"}}
		if err := Save(transport, out, manifest, partOf(transport.Rank(), iteration)); err != nil {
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
	if folders, _ := filepath.Glob(filepath.Join(root(out), "iteration-*")); len(folders) != 1 {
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
