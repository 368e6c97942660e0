package datafile_test

import (
	"archive/zip"
	"strings"
	"testing"
)

// zipOf returns an archive of names and contents, which alternate.
func zipOf(t testing.TB, method uint16, members ...string) string {
	t.Helper()
	var archive strings.Builder
	w := zip.NewWriter(&archive)
	for k := 0; k < len(members); k += 2 {
		member, err := w.CreateHeader(&zip.FileHeader{Name: members[k], Method: method})
		if err == nil {
			_, err = member.Write([]byte(members[k+1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return archive.String()
}
