package checkpoint

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"dprg-mpi/comm"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/store/durable"
)

// Writer stores the checkpoints of one run. Every agent has one, and all make the same calls and get the same errors.
//
// It overwrites two folders of parts in turn, so that a run makes and deletes no files as it goes. An agent
// only hands its part to the operating system, and goes on while that reaches the disk. A node may crash
// meanwhile, so the manifest also names the checkpoint before, which is known to be on disk.
type Writer struct {
	t   comm.Transport
	out string

	latest *Manifest // nil until there is one
	spare  string    // the folder to overwrite next, or ""
	tidy   bool      // the folders of earlier runs are gone

	background             sync.WaitGroup
	unflushed, unpublished error // what went wrong there, with the part and with the manifest
}

// flush waits for the disk. Tests hold it back.
var flush = (*os.File).Sync

// NewWriter returns the writer for the result folder out, given the checkpoint that the run resumed, or nil.
func NewWriter(t comm.Transport, out string, resumed *Manifest) *Writer {
	return &Writer{t: t, out: out, latest: resumed}
}

// Save begins a checkpoint, and returns when the part's values may change. It is on disk after the next Save or Settle.
func (w *Writer) Save(m Manifest, part Part) error {
	if err := w.await(); err != nil {
		return err
	}
	m.Format, m.Folder, m.Previous = Format, w.spare, nil
	if m.Folder == "" {
		m.Folder = string(w.t.Broadcast(fmt.Appendf(nil, "parts-%.6s", rand.Text())))
	}
	path := m.partPath(w.out, w.t.Rank())
	file, err := overwrite(path, func(file io.Writer) error { return part.write(file, w.t.Rank(), m.Iteration) })
	switch isNew := w.spare == ""; {
	case err != nil:
		err = durable.Explain(path, err)
	case w.latest == nil: // There is nothing to fall back on.
		err = persist(file, isNew)
	default:
		w.background.Go(func() { w.unflushed = persist(file, isNew) })
	}
	w.spare = m.Folder
	if err = collective.FirstError(w.t, err); err != nil {
		w.Wait()
		w.unflushed = nil
		w.dropSpare() // It has taken the room that was left.
		return err
	}

	named := m
	named.Previous, w.latest, w.spare = w.latest, &m, ""
	if named.Previous != nil {
		w.spare = named.Previous.Folder
	}
	if w.t.Rank() == 0 {
		w.publish(named)
	}
	return nil
}

// publish replaces the manifest, in the background.
func (w *Writer) publish(m Manifest) {
	tidy, keep := w.tidy, []string{m.Folder, w.spare}
	w.tidy = true
	w.background.Go(func() {
		w.unpublished = durable.Write(durable.File{Path: manifestPath(w.out), Write: func(file io.Writer) error {
			return seal(file, func(payload io.Writer) error { return json.NewEncoder(payload).Encode(m) })
		}})
		if w.unpublished == nil && !tidy {
			prune(w.out, keep...)
		}
	})
}

// Settle waits until the latest checkpoint is on disk, and then frees the room of the one before.
func (w *Writer) Settle() error {
	err := w.await()
	if err == nil {
		w.dropSpare()
	}
	return err
}

// Wait returns when this agent has no work in the background. It needs no other agent.
func (w *Writer) Wait() { w.background.Wait() }

func (w *Writer) await() error {
	w.Wait()
	return collective.FirstError(w.t, cmp.Or(w.unflushed, w.unpublished))
}

// dropSpare has each agent delete its own part, which is quicker than one deleting all.
func (w *Writer) dropSpare() {
	if w.spare == "" {
		return
	}
	path := (&Manifest{Folder: w.spare}).partPath(w.out, w.t.Rank())
	w.spare, _ = "", os.Remove(path) // What cannot be removed only takes room.
	if w.t.Sync(); w.t.Rank() == 0 {
		_ = os.RemoveAll(filepath.Dir(path))
	}
}

// overwrite writes a file in place, and leaves it open: on NFS, closing waits for the server.
func overwrite(path string, write func(io.Writer) error) (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	var end int64
	if err = write(file); err == nil {
		end, err = file.Seek(0, io.SeekCurrent)
	}
	if err == nil {
		err = file.Truncate(end)
	}
	if err != nil {
		_ = file.Close()
	}
	return file, err
}

// persist puts a part on disk and closes it.
func persist(file *os.File, isNew bool) error {
	err := cmp.Or(flush(file), file.Close())
	if isNew {
		durable.SyncFolder(filepath.Dir(file.Name()))
	}
	return durable.Explain(file.Name(), err)
}

// prune removes all folders of parts but some. What it cannot remove only takes room.
func prune(out string, keep ...string) {
	entries, _ := os.ReadDir(root(out))
	for _, entry := range entries {
		name := entry.Name()
		ours := strings.HasPrefix(name, "parts-") || strings.HasPrefix(name, "iteration-") // as in formats 1 and 2
		if ours && !slices.Contains(keep, name) {
			_ = os.RemoveAll(filepath.Join(root(out), name))
		}
	}
}
