package kernel

// A sweep multiplies by a data matrix A, a block of columns of the thin operand at a time. Within that it
// takes a slab of A's rows at a time, which is then still in cache for the product with Aᵀ.
//
// Threads share A x by rows and Aᵀy by columns. So every sum runs in the same order however the work
// is cut, and here the cuts may depend on the thread count.
type sweep struct {
	format format
	n, d   int

	// The call in progress.
	columns     int       // of the block that are in use
	top, bottom int       // the slab
	y           []float64 // its rows of A x, row-major
}

// A format is a way to store A. Its operands x and z start at the block's first column, and have r values in a row.
type format interface {
	takeX(x []float64, r int)
	startZ(z []float64, r int)
	slabEnd() int // for the slab that starts at top
	forward()     // sets y = slab·x
	backward()    // adds slabᵀy to z
	finishZ(z []float64, r int)
}

// Apply sets dst = Aᵀ(A x), where x is d x r.
func (s *sweep) Apply(dst, x []float64, r int) {
	require(isMatrix(x, s.d, r) && len(dst) == len(x), "Apply: dst and x are not d x r")
	s.multiply(dst, nil, x, r, true, true)
}

// Mul sets dst (rows x r) = A x.
func (s *sweep) Mul(dst, x []float64, r int) {
	require(isMatrix(x, s.d, r) && isMatrix(dst, s.n, r), "Mul: x and dst are not d x r and rows x r")
	s.multiply(nil, dst, x, r, true, false)
}

// MulT sets dst (d x r) = Aᵀ y.
func (s *sweep) MulT(dst, y []float64, r int) {
	require(isMatrix(dst, s.d, r) && isMatrix(y, s.n, r), "MulT: dst and y are not d x r and rows x r")
	s.multiply(dst, y, nil, r, false, true)
}

// multiply computes y = A x, z = Aᵀy or both, in which case y is not stored.
func (s *sweep) multiply(z, y, x []float64, r int, forward, backward bool) {
	for c := 0; c < r && s.d > 0; c += block {
		s.columns = min(r-c, block)
		if forward {
			s.format.takeX(x[c:], r)
		}
		if backward {
			s.format.startZ(z[c:], r)
		}
		for s.top = 0; s.top < s.n; s.top = s.bottom {
			s.bottom = s.format.slabEnd()
			s.y = resized(s.y, (s.bottom-s.top)*block)
			if forward {
				s.format.forward()
			} else {
				s.takeBlock(s.y, y[s.top*r+c:], r)
			}
			if backward {
				s.format.backward()
			} else {
				s.putBlock(y[s.top*r+c:], s.y, r)
			}
		}
		if backward {
			s.format.finishZ(z[c:], r)
		}
	}
}

// takeBlock fills a row-major block from rows of r values, and pads it with zeros.
func (s *sweep) takeBlock(dst, from []float64, r int) {
	clear(dst)
	for i := range len(dst) / block {
		copy(dst[i*block:], from[i*r:][:s.columns])
	}
}

// putBlock undoes takeBlock.
func (s *sweep) putBlock(dst, from []float64, r int) {
	for i := range len(from) / block {
		copy(dst[i*r:][:s.columns], from[i*block:])
	}
}
