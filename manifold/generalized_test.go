package manifold_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
)

func TestBIsAppliedAlikeWhateverItsUnitsAndCondition(t *testing.T) {
	const d, r = 6, 2
	q, stream := manifold.Random(manifold.NewStiefel(d, d), 1), dense.NewStream(1, "metric")
	unit := func(i int) float64 { return math.Pow(1e-9, float64(i)) }
	for _, ratio := range []float64{2, 30} { // of each eigenvalue to the last, for either way of multiplying
		var half, b, scaled, v, want mat.Dense
		half.Apply(func(_, j int, v float64) float64 { return v * math.Pow(ratio, float64(j)/2) }, q)
		b.Mul(&half, half.T())
		scaled.Apply(func(i, j int, v float64) float64 { return v * unit(i) * unit(j) }, &b)
		m, err := manifold.NewGeneralizedStiefel(&scaled, r)
		if err != nil {
			t.Fatal(err)
		}
		plain, lowered, raised := stream.Gaussian(d, r), mat.NewDense(d, r, nil), mat.NewDense(d, r, nil)
		v.Apply(func(i, _ int, v float64) float64 { return v / unit(i) }, plain)
		want.Mul(&b, plain)
		m.Lower(lowered, &v)
		m.Raise(raised, lowered)

		x, tangent, cotangent := manifold.Random(m, 1), mat.NewDense(d, r, nil), mat.NewDense(d, r, nil)
		m.Tangent(cotangent, x, &v)
		m.Lower(tangent, cotangent)
		m.(interface{ Cotangent(dst, x, g *mat.Dense) }).Cotangent(cotangent, x, lowered)
		for i := range d {
			size := mat.Norm(&want, 1) * unit(i)
			if math.Abs(lowered.At(i, 0)-want.At(i, 0)*unit(i)) > 1e-13*size ||
				math.Abs(raised.At(i, 0)*unit(i)-plain.At(i, 0)) > 1e-7 {
				t.Errorf("ratio %v: row %d of Bv or of B⁻¹Bv is wrong", ratio, i)
			}
			if math.Abs(tangent.At(i, 0)-cotangent.At(i, 0)) > 1e-10*size {
				t.Errorf("ratio %v: row %d of the cotangent is not that of the lowered tangent", ratio, i)
			}
		}
	}
}
