package manifold_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

// conditioned returns U diag(1, ..., 1/cond) Vᵀ, and UVᵀ.
func conditioned(d, r int, cond float64, seed uint64) (y, polar *mat.Dense) {
	u, v := manifold.Random(manifold.NewStiefel(d, r), seed), manifold.Random(manifold.NewStiefel(r, r), seed)
	y, polar = mat.NewDense(d, r, nil), new(mat.Dense)
	polar.Mul(u, v.T())
	u.Apply(func(_, j int, value float64) float64 { return value * math.Pow(cond, -float64(j)/float64(max(r-1, 1))) }, u)
	y.Mul(u, v.T())
	return y, polar
}

// defect is the largest entry of xᵀBx − I.
func defect(x *mat.Dense, b mat.Matrix) float64 {
	var gram mat.Dense
	if b == nil {
		gram.Mul(x.T(), x)
	} else {
		gram.Product(x.T(), b, x)
	}
	gram.Apply(func(i, j int, v float64) float64 { return math.Abs(v - map[bool]float64{true: 1}[i == j]) }, &gram)
	return mat.Max(&gram)
}

func shape(t *rapid.T) (d, r int, seed uint64) {
	d = rapid.IntRange(1, 30).Draw(t, "d")
	return d, rapid.IntRange(1, d).Draw(t, "r"), rapid.Uint64().Draw(t, "seed")
}

func TestEveryManifoldPassesCheck(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, r, seed := shape(t)
		b, _ := conditioned(d, d, 1e4, seed)
		generalized, err := manifold.NewGeneralizedStiefel(b, r)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range []manifold.Manifold{manifold.NewStiefel(d, r), manifold.NewSphere(d, r), manifold.NewOblique(d, r), manifold.NewRotations(r), generalized} {
			if err := manifold.Check(m, seed); err != nil {
				t.Fatalf("%T: %v", m, err)
			}
		}
		x := manifold.Random(generalized, seed)
		if x.Scale(1.1, x); generalized.Project(x, x) != nil || !(defect(x, b) < 1e-11) {
			t.Fatalf("xᵀBx is %g from I", defect(x, b))
		}
		if det := mat.Det(manifold.Random(manifold.NewRotations(r), seed)); math.Abs(det-1) > 1e-12 {
			t.Fatalf("a rotation has determinant %v", det)
		}
	})
}

func TestStiefelStaysOrthonormalAtAnyConditionAndScale(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, r, seed := shape(t)
		for _, cond := range []float64{1, 1.01, 2, 3, 5, 8, 30, 1e4, 1e9, 1e17, 1e300} {
			y, polar := conditioned(d, r, cond, seed)
			y.Scale(rapid.SampledFrom([]float64{1, 1, 7, 1e-170, 1e170}).Draw(t, "scale"), y)
			if err := manifold.NewStiefel(d, r).Project(y, y); err != nil || !(defect(y, nil) < 1e-13) || !mat.EqualApprox(y, polar, 1e-13*cond) {
				t.Fatalf("cond %g: defect %g, error %v", cond, defect(y, nil), err)
			}
		}
	})
}

func TestDegenerateMatricesGiveAPointOrANamedError(t *testing.T) {
	for _, m := range []manifold.Manifold{manifold.NewStiefel(2, 2), manifold.NewRotations(2), manifold.NewOblique(2, 2), manifold.NewSphere(2, 2)} {
		for _, entries := range [][]float64{{1, 0, 0, 0}, {1, 1, 0, 1e-9}, {0, 0, 0, 0}} {
			x, again := mat.NewDense(2, 2, entries), mat.NewDense(2, 2, nil)
			if m.Project(x, x) != nil || m.Project(again, x) != nil || !mat.EqualApprox(x, again, 1e-14) {
				t.Errorf("%T gave %v, which is not on it", m, x)
			}
		}
		if bad := mat.NewDense(2, 2, []float64{1, math.NaN(), 0, 1}); !errors.Is(m.Project(bad, bad), manifold.ErrNotFinite) {
			t.Errorf("%T projected a NaN", m)
		}
	}
}

func TestDistanceIsAccurateDownToRounding(t *testing.T) {
	frame, q := manifold.Random(manifold.NewStiefel(40, 4), 1), manifold.Random(manifold.NewStiefel(3, 3), 2)
	x := mat.DenseCopyOf(frame.Slice(0, 40, 0, 3))
	for _, angle := range []float64{1, 1e-4, 1e-9, 1e-12, 1e-14} {
		y := mat.DenseCopyOf(x)
		for i := range 40 {
			y.Set(i, 0, math.Cos(angle)*frame.At(i, 0)+math.Sin(angle)*frame.At(i, 3))
		}
		y.Mul(y, q)
		if got, want := manifold.Distance(x, y), 2*math.Sin(angle/2); math.Abs(got-want) > 1e-15 {
			t.Errorf("distance %g, want %g", got, want)
		}
	}
}

func TestABadMetricIsRefusedByName(t *testing.T) {
	for want, b := range map[string]*mat.Dense{
		"not symmetric":         mat.NewDense(2, 2, []float64{2, 1, 0, 2}),
		"not positive definite": mat.NewDense(2, 2, []float64{1, 2, 2, 1}),
		"working precision":     mat.NewDense(2, 2, []float64{1, 1 - 0x1p-52, 1 - 0x1p-52, 1}),
		"not square":            mat.NewDense(2, 3, nil),
	} {
		if _, err := manifold.NewGeneralizedStiefel(b, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// flatSphere forgets to project onto the tangent space.
type flatSphere struct{ manifold.Manifold }

func (flatSphere) Tangent(dst, _, v *mat.Dense) { dst.Copy(v) }

// height is the first entry of x, with a gradient that is right for a slope of 1.
type height struct{ slope float64 }

func (h height) Evaluate(dst, x *mat.Dense) float64 {
	clear(dense.Data(dst))
	dst.Set(0, 0, h.slope)
	return x.At(0, 0)
}

func TestTheChecksFindMistakes(t *testing.T) {
	sphere := manifold.NewSphere(3, 1)
	if manifold.Check(flatSphere{sphere}, 1) == nil || manifold.CheckGradient(sphere, height{1.001}, 1) == nil {
		t.Error("a mistake passed")
	}
}

func ExampleCheckGradient() {
	fmt.Println(manifold.CheckGradient(manifold.NewSphere(3, 1), height{slope: 1}, 1))
	// Output: <nil>
}
