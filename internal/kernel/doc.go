// Package kernel holds the arithmetic that the solver spends its time in.
//
// Matrices are row-major and contiguous. Only a leading dst, or what a comment names, is written.
// A slice of the wrong length is a programming error and panics.
package kernel

// Path names the instruction set in use.
func Path() string { return "plain" }

func require(ok bool, message string) {
	if !ok {
		panic("kernel: " + message)
	}
}
