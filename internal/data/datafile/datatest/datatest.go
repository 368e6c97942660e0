// Package datatest makes small data files for tests.
package datatest

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dprg-mpi/internal/message/fault"
)

// File writes content to a new file and returns its path.
func File(t testing.TB, content string) string {
	return strings.Replace(Files(t, content), "{agent}", "0", 1)
}

// Files writes a file for each agent and returns their path, with {agent} in it.
func Files(t testing.TB, contents ...string) string {
	t.Helper()
	dir := t.TempDir()
	for agent, content := range contents {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint("data", agent)), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "data{agent}")
}

// Gzip compresses content.
func Gzip(content string) string {
	var packed bytes.Buffer
	// The level is valid, and writing to memory cannot fail.
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

// NPY returns a version 1 .npy file. values is a slice of the type that descr
// names, in the order of the file; shape is written like "2, 3".
func NPY(descr, shape string, fortran bool, values any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, map[bool]string{false: "False", true: "True"}[fortran], shape)
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	lead := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	file, err := binary.Append(append(lead, header...), order, values)
	if err != nil {
		panic(err)
	}
	return string(file)
}

// IDX returns an IDX file of unsigned bytes.
func IDX(pixels []byte, shape ...uint32) string {
	file := []byte{0, 0, 8, byte(len(shape))}
	for _, side := range shape {
		file = binary.BigEndian.AppendUint32(file, side)
	}
	return string(append(file, pixels...))
}

// Refused checks that err is a bad-input error that says all of the phrases.
func Refused(t testing.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil || fault.Status(err) != fault.BadInput {
		t.Fatalf("got the error %v, want bad input with %q", err, phrases)
	}
	Says(t, err.Error(), phrases...)
}

// Says checks that text has all of the phrases.
func Says(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q lacks %q", text, phrase)
		}
	}
}
