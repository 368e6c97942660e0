package kernel

// Dot returns Σ a[i]·b[i].
func Dot(a, b []float64) float64 {
	require(len(a) == len(b), "Dot: lengths differ")
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Combine sets dst = Σ weights[k]·terms[k]. dst may be one of the terms.
func Combine(dst, weights []float64, terms [][]float64) {
	for i := range dst {
		sum := 0.0
		for k, term := range terms {
			sum += weights[k] * term[i]
		}
		dst[i] = sum
	}
}

// Cross sets dst (p x q) = aᵀb, where a is d x p and b is d x q.
func Cross(dst, a, b []float64, p, q int) {
	clear(dst)
	for ; len(a) > 0 && q > 0; a, b = a[p:], b[q:] {
		for i, v := range a[:p] {
			axpy(dst[i*q:][:q], v, b)
		}
	}
}

// MulAdd sets dst (d x q) = base + alpha·a·m, where a is d x p and m is p x q.
func MulAdd(dst, base []float64, alpha float64, a, m []float64, p, q int) {
	if base == nil {
		clear(dst)
	}
	copy(dst, base)
	for ; len(dst) > 0; dst, a = dst[q:], a[p:] {
		for k, v := range a[:p] {
			axpy(dst[:q], alpha*v, m[k*q:])
		}
	}
}

func axpy(dst []float64, alpha float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += alpha * v
	}
}
