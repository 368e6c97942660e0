package hdf5

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const fixtures = "../datafile/testdata/formats/"

func describeOrSkip(t *testing.T, f File, path string) *Object {
	t.Helper()
	o, err := f.Describe(path, nil)
	if err != nil && strings.HasPrefix(err.Error(), NoLibrary) && os.Getenv("CI") == "" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return o
}

func says(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got the error %v, want %q", err, phrase)
	}
}

func TestManyAgentsShareAFewHelpers(t *testing.T) {
	f := File{Path: fixtures + "many.h5"}
	o := describeOrSkip(t, f, "u1")
	var agents sync.WaitGroup
	for row := 1; row < 11; row++ {
		agents.Go(func() {
			for range 20 {
				got := make([]byte, 3)
				if err := f.Read(o, []int{row, 0}, []int{1, 3}, got); err != nil ||
					got[(row+1)%3] != byte(6*row+(row+1)%3) {
					t.Errorf("row %d begins %v, %v", row, got, err)
				}
			}
		})
	}
	agents.Wait()
	if n := idleHelpers(); n > cap(turns) {
		t.Errorf("%d helpers for %d cores", n, cap(turns))
	}
	for deadline := time.Now().Add(time.Minute); idleHelpers() > 0; time.Sleep(linger / 4) {
		if time.Now().After(deadline) {
			t.Fatal("idle helpers stay")
		}
	}
}

func idleHelpers() int {
	pool.Lock()
	defer pool.Unlock()
	return len(pool.idle)
}

func TestAHelperThatDiesIsExplained(t *testing.T) {
	f := File{Path: fixtures + "one.h5"}
	for signal, phrase := range map[syscall.Signal]string{syscall.SIGSEGV: "the library crashes",
		syscall.SIGKILL: "lack of memory"} {
		describeOrSkip(t, f, "run")
		h, err := hire()
		if err == nil {
			err = h.process.Process.Signal(signal)
		}
		if err != nil {
			t.Fatal(err)
		}
		for err == nil {
			_, err = h.exchange(request{File: f, Task: list}, nil)
		}
		says(t, explainDeath(h.stop()), phrase)
	}
}

// A heap object of no size keeps libhdf5 1.10 in a loop. Later releases may refuse it.
func TestALoopEnds(t *testing.T) {
	content, err := os.ReadFile(fixtures + "coded.h5ad")
	if err != nil {
		t.Fatal(err)
	}
	clear(content[bytes.Index(content, []byte("GCOL"))+16:][:16])
	f := File{Path: filepath.Join(t.TempDir(), "damaged.h5")}
	if err := os.WriteFile(f.Path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	o := describeOrSkip(t, f, "obs/barcode/values")
	// Negative work takes away most of the allowance.
	_, err = ask(request{File: f, Task: texts, Path: o.Path, Start: []int{0}, Count: []int{1}, Work: -5.6e6}, nil)
	says(t, err, "the HDF5 file is damaged")
	t.Log(err)
}

func TestWithoutTheLibrary(t *testing.T) {
	dismiss()
	t.Setenv(LibraryVariable, "/nowhere/libhdf5.so")
	_, err := File{Path: fixtures + "one.h5"}.Paths()
	says(t, err, NoLibrary+" 1.10 or later (/nowhere/libhdf5.so: ")
	says(t, err, "module load hdf5")
}

func TestLZF(t *testing.T) {
	for packed, want := range map[string]string{
		"\x02abc":             "abc",
		"\x02abc\x20\x02":     "abcabc",
		"\x01ab\xe0\x02\x01":  "ababababababa",
		"\x02ab":              "",
		"\x00a\x20\x01":       "",
		"\x00a\xe0\x02":       "",
		"\x00a\x20\x00\x00b!": "",
	} {
		if got := unpackLZF(nil, []byte(packed)); string(got) != want {
			t.Errorf("%q gave %q, want %q", packed, got, want)
		}
	}
}

func FuzzLZF(f *testing.F) {
	f.Add([]byte("\x01ab\xe0\x02\x01\x00c\x20\x02"))
	f.Fuzz(func(t *testing.T, packed []byte) {
		if n := len(unpackLZF(nil, packed)); n > 88*len(packed) {
			t.Errorf("%d bytes cannot stand for %d", len(packed), n)
		}
	})
}
