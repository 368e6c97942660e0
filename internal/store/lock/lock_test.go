package lock

import (
	"encoding/json"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"dprg-mpi/internal/message/fault"
)

func init() { pulse, lingering, lease = 50*time.Millisecond, 200*time.Millisecond, time.Second }

var elsewhere = owner{Host: "n7", Kernel: "another", Process: 1, Job: "41", Token: "theirs"}

// fromAnotherNode holds dir as a node does whose locks no other sees.
func fromAnotherNode(t *testing.T, dir string) *Lock {
	l, err := acquire(dir, elsewhere)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []*os.File{l.folder, l.file} {
		refused(file, syscall.LOCK_UN)
	}
	return l
}

func leave(t *testing.T, dir string, holder owner) {
	text, _ := json.Marshal(holder)
	if err := os.WriteFile(path(dir), text, 0o666); err != nil {
		t.Fatal(err)
	}
}

func mustRefuse(t *testing.T, dir, want string) {
	t.Helper()
	if _, err := Acquire(dir); err == nil || fault.Status(err) != fault.BadInput || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want a refusal that says %q", err, want)
	}
}

func TestALivingOwnerKeepsOthersOut(t *testing.T) {
	dir := t.TempDir()
	remote := fromAnotherNode(t, dir)
	mustRefuse(t, dir, "job 41, on n7")
	remote.Release()

	local, err := Acquire(dir)
	if err != nil {
		t.Fatal(err)
	}
	mustRefuse(t, dir, "is writing to")
	if !Visible(dir, local.Token()) || Visible(t.TempDir(), local.Token()) || Visible(dir, remote.Token()) {
		t.Error("Visible does not tell the folder and the claim")
	}
	local.Release()
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestASuspendedOwnerKeepsOthersOutWhereLocksWork(t *testing.T) {
	dir := t.TempDir()
	leave(t, dir, elsewhere)
	file, _ := os.Open(path(dir))
	defer file.Close() //nolint:errcheck // It was only locked.
	refused(file, syscall.LOCK_EX)
	mustRefuse(t, dir, "on n7")
}

func TestADeadOwnersLockIsTakenOver(t *testing.T) {
	me := thisProcess()
	me.Job, me.Restarts = "41", 1
	killed := thisProcess()
	killed.Started = "1"
	for name, c := range map[string]struct {
		holder owner
		waits  bool
	}{
		"the same job before its requeue": {elsewhere, false},
		"a process of this node":          {killed, false},
		"another job on another node":     {owner{Host: "n7", Job: "40"}, true},
	} {
		dir := t.TempDir()
		leave(t, dir, c.holder)
		if _, known := c.holder.alive(me); known == c.waits {
			t.Errorf("%s: its death is known: %v", name, known)
		}
		began := time.Now()
		l, err := acquire(dir, me)
		if err != nil || c.waits && time.Since(began) < lease {
			t.Fatalf("%s: %v after %v", name, err, time.Since(began))
		}
		l.Release()
	}
}

func TestAnOwnerLearnsThatItLostTheLock(t *testing.T) {
	dir := t.TempDir()
	old := fromAnotherNode(t, dir)
	me := thisProcess()
	me.Job, me.Restarts = "41", 1
	l, err := acquire(dir, me)
	if err != nil {
		t.Fatal(err)
	}
	defer l.Release()
	if old.Check() == nil {
		t.Error("the old owner would write on")
	}
	if old.Release(); l.Check() != nil || !Visible(dir, l.Token()) {
		t.Error("the old owner took the new one's lock with it")
	}
}
