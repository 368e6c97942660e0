package kernel

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// Few machines that run the tests have gcc 8, so this looks for the tempting things that it lacks.
func TestTheKernelsAvoidWhatGCC8Lacks(t *testing.T) {
	later := regexp.MustCompile(`_mm256_(load|store)u2_|_mm\d*_(load|store)u_epi\d|_mm_(load|store)u_si(16|32|64)\b|_mm\d+_zext|` +
		`_mm\d+_cvtsi\d+_si32|__builtin_(convert|shuffle)vector|__has_builtin|v(ld|st)1q?_\w+_x[34]|avxvnni|bf16|_Float16`)
	files, _ := filepath.Glob("*.[ch]")
	if len(files) == 0 {
		t.Fatal("no C source is here")
	}
	for _, file := range files {
		text, _ := os.ReadFile(file)
		if found := later.Find(text); found != nil {
			t.Errorf("%s uses %s", file, found)
		}
	}
}
