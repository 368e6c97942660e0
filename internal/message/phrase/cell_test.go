package phrase

import (
	"strings"
	"testing"
)

func TestNoSeparatorLaysAFormulaBare(t *testing.T) {
	for _, id := range []string{"a;=1+1", "a;=1+1;", "a\t@x", "a,-1", "a| +1", "a\n=1", `a;"=1`, `a"&"b;=`, "=;=;="} {
		written := Cell(id)
		if back := FromCell(written); back != id {
			t.Errorf("%q was written as %q and read as %q", id, written, back)
		}
		for _, piece := range strings.FieldsFunc(written,
			func(c rune) bool { return strings.ContainsRune(";,|\t\n", c) })[1:] {
			if strings.IndexAny(strings.TrimLeft(piece, ` "`), "=+-@") == 0 {
				t.Errorf("%q has the formula %q", written, piece)
			}
		}
	}
}
