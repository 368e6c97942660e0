package kernel

// BLAS names the linked BLAS.
func BLAS() string { return "none" }
