package stream

import (
	"errors"
	"io"
	"os"
	"testing"
	"time"

	"dprg-mpi/internal/data/datafile/datatest"
)

func TestACopyIsSharedUntilTheFileChanges(t *testing.T) {
	path := datatest.File(t, "")
	open := func(content string, modified int64) *Unpacked {
		when := time.Unix(modified, 0)
		if err := errors.Join(os.WriteFile(path, []byte(datatest.Gzip(content)), 0o600),
			os.Chtimes(path, when, when)); err != nil {
			t.Fatal(err)
		}
		f, err := Probe(path)
		if err != nil {
			t.Fatal(err)
		}
		u, err := f.OpenUnpacked()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(u); string(got) != content {
			t.Errorf("read %q, %v, want %q", got, err, content)
		}
		return u
	}
	first, again, changed := open("abc", 1), open("abc", 1), open("abd", 2)
	defer changed.Close()
	if first.File != again.File {
		t.Error("the file was unpacked twice")
	}
	for _, wantOpen := range []bool{true, false} {
		first.copy.release()
		if _, err := first.File.Stat(); (err == nil) != wantOpen {
			t.Errorf("the copy should stay until its last reader is done: %v", err)
		}
	}
}

func TestNoRoomForACopy(t *testing.T) {
	f, err := Probe(datatest.File(t, datatest.Gzip("abc")))
	if err == nil {
		t.Setenv("TMPDIR", "/nowhere")
		_, err = f.OpenUnpacked()
	}
	datatest.Refused(t, err, "unpacked into /nowhere", "set TMPDIR")
}
