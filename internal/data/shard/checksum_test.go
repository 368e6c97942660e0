package shard

import (
	"fmt"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
)

// A checkpoint holds its shard's checksum, so these are the values that release 205933b computes.
func TestChecksumsStayAsReleased(t *testing.T) {
	_, contents := inEveryFormat(7, 3)
	contents["symmetric"] = "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n3 1 0.1\n2 2 -0\n3 1 1e300\n1 1 " +
		"-7\n3 2 0.5\n"
	for name, want := range map[string]string{
		"floats":    "322949611 3d7f0717d",
		"bytes":     "3ed1ddf0f 3d7f0717d",
		"text":      "347562e70 339bdf6e0",
		"sparse":    "3320486d1 74a46a78d",
		"array":     "322949611 74a46a78d",
		"symmetric": "1451d943e 299e6d926",
	} {
		src := Source{Path: datatest.File(t, contents[name]), Shuffle: name != "text", Seed: 3}
		rows := must(readRows(t, 2, src))(t)[1].Report.Checksum
		entries := must(readEntries(t, 2, src))(t)[1].Checksum
		if got := fmt.Sprintf("%x %x", rows, entries); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
