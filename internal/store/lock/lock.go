// Package lock keeps two runs out of one folder, also from different nodes.
//
// The locks of a cluster's file system may be local to each node, or outlive a dead one. So the lock is
// a file that names its owner, who rewrites it every second. Another run takes it over if the owner
// is known to be gone, or once the file has stood still for the lease. No two clocks are compared.
package lock

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"dprg-mpi/internal/message/fault"
)

var (
	pulse = time.Second
	lease = 15 * time.Second
	// The ranks of a job that was just killed can outlive their launcher by a moment.
	lingering = 5 * time.Second
)

// Lock is a claim on a folder.
type Lock struct {
	dir          string
	me           owner
	folder, file *os.File
	stop         chan struct{}
	beating      sync.WaitGroup
}

func path(dir string) string { return filepath.Join(dir, ".lock") }

// Acquire claims a folder that exists, or refuses because another run has it.
func Acquire(dir string) (*Lock, error) { return acquire(dir, thisProcess()) }

func acquire(dir string, me owner) (*Lock, error) {
	me.Token = rand.Text()
	l := &Lock{dir: dir, me: me, stop: make(chan struct{})}
	if err := l.take(); err != nil {
		_ = l.folder.Close()
		return nil, err
	}
	l.beating.Go(func() {
		for beat := l.me; ; {
			select {
			case <-l.stop:
				return
			case <-time.After(pulse):
				beat.Beat++
				_ = l.write(beat) // A full disk shows where the results are written.
			}
		}
	})
	return l, nil
}

func (l *Lock) take() (err error) {
	if l.folder, err = os.Open(l.dir); err != nil {
		return fault.Input("%w: choose another --out", err)
	}
	var w watch
	for began := time.Now(); ; time.Sleep(pulse / 10) {
		// Release 205933b locks nothing but the folder itself.
		folderTaken := refused(l.folder, syscall.LOCK_EX)
		if !folderTaken {
			if err := l.create(); !errors.Is(err, fs.ErrExist) {
				return err
			}
		}
		holder, locked := inspect(l.dir)
		alive, known := holder.alive(l.me)
		if !known {
			alive, known = w.judge(holder, locked)
		}
		switch {
		case folderTaken || alive:
			if time.Since(began) > lingering {
				return fault.Input("%s is writing to %s: wait for it, or choose another --out", holder.describe(), l.dir)
			}
		case known:
			if err := os.Remove(path(l.dir)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return fault.Input("cannot take over the lock of a run that has ended: %w; choose another --out", err)
			}
		}
	}
}

// watch follows the lock file of an owner on another node.
type watch struct {
	last    owner
	since   time.Time
	changed bool
}

func (w *watch) judge(holder owner, locked bool) (alive, known bool) {
	if first := w.since.IsZero(); first || holder != w.last {
		*w = watch{holder, time.Now(), !first}
	}
	still := time.Since(w.since)
	alive = locked || w.changed && still < 2*pulse // Only the first shows a job that is suspended.
	return alive, alive || still > lease
}

// refused tries for the file system's own lock. One that has no locks refuses nobody.
func refused(file *os.File, kind int) bool {
	return errors.Is(syscall.Flock(int(file.Fd()), kind|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

// inspect opens the file anew, which is what makes NFS look at the server's copy.
func inspect(dir string) (holder owner, locked bool) {
	file, err := os.Open(path(dir))
	if err != nil {
		return holder, false
	}
	defer file.Close() //nolint:errcheck // It was only read.
	_ = json.NewDecoder(file).Decode(&holder)
	return holder, refused(file, syscall.LOCK_SH)
}

func (l *Lock) create() (err error) {
	if l.file, err = os.OpenFile(path(l.dir), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); errors.Is(err, fs.ErrExist) {
		return err
	}
	if err == nil {
		refused(l.file, syscall.LOCK_EX)
		if err = l.write(l.me); err == nil {
			return nil
		}
		_, _ = l.file.Close(), os.Remove(path(l.dir))
	}
	return fault.Input("cannot write the lock: %w; choose an --out that is writable and has room", err)
}

func (l *Lock) write(me owner) error {
	text, _ := json.Marshal(me) // It never gets shorter.
	if _, err := l.file.WriteAt(append(text, '\n'), 0); err != nil {
		return err
	}
	return l.file.Sync()
}

// Token tells this claim from all others.
func (l *Lock) Token() string { return l.me.Token }

// Check fails if another run has taken the folder, as it may from one that stood still for long. It takes nil.
func (l *Lock) Check() error {
	if l == nil {
		return nil
	}
	if holder, _ := inspect(l.dir); holder.Token != "" && holder.Token != l.me.Token {
		return fmt.Errorf("%s took %s over while this one stood still, so this one stores nothing more",
			holder.describe(), l.dir)
	}
	return nil
}

// Release gives the folder up. It takes nil.
func (l *Lock) Release() {
	if l == nil {
		return
	}
	close(l.stop)
	l.beating.Wait()
	mine := l.Check() == nil
	_ = l.file.Close() // First, or NFS would leave a hidden file.
	if mine {
		_ = os.Remove(path(l.dir))
	}
	_ = l.folder.Close()
}

// Visible reports whether dir, as this process sees it, is the folder that has the claim with the token.
func Visible(dir, token string) bool {
	for began := time.Now(); time.Since(began) < 3*pulse; time.Sleep(pulse / 10) {
		if holder, _ := inspect(dir); holder.Token == token {
			return true
		}
		// NFS remembers for up to a minute that a name was missing. Opening the folders above makes it ask again.
		for above := dir; ; above = filepath.Dir(above) {
			if folder, err := os.Open(above); err == nil {
				_ = folder.Close()
			}
			if above == filepath.Dir(above) {
				break
			}
		}
	}
	return false
}
