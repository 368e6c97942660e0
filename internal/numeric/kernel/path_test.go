package kernel

import (
	"regexp"
	"testing"
)

func TestOnlyALowerPathCanBeForced(t *testing.T) {
	paths := []path{{name: "avx2"}, {name: "plain"}}
	for wanted, want := range map[string]string{"": "avx2", "plain": "plain", "avx2": "avx2", "avx512": "avx2", "fast": "avx2"} {
		if got := choose(paths, wanted).name; got != want {
			t.Errorf("asking for %q gives %s, want %s", wanted, got, want)
		}
	}
}

func TestBLASIsNamed(t *testing.T) {
	if name := BLAS(); !regexp.MustCompile(`^(OpenBLAS \S+ \(\w+\)|MKL|BLIS|CBLAS)$`).MatchString(name) {
		t.Errorf("BLAS() = %q", name)
	}
}
