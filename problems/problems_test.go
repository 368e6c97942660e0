package problems_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

func onRing(t *testing.T, agents int, body func(*comm.Network) error) {
	t.Helper()
	g, _ := comm.Topology("ring", agents)
	if err := comm.RunLocal(agents, func(transport comm.Transport) error {
		network, _ := comm.NewNetwork(transport, g)
		return body(network)
	}); err != nil {
		t.Fatal(err)
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	const d, r = 12, 3
	stream, stiefel := dense.NewStream(1, "test"), manifold.NewStiefel(d, r)
	metric, _ := manifold.NewGeneralizedStiefel(problems.SyntheticRows{Dim: d}.Metric(), r)
	onRing(t, 1, func(network *comm.Network) error {
		check := func(name string, m manifold.Manifold, p manifold.Problem) {
			if err := manifold.CheckGradient(m, p, 3); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
		for _, rows := range []int{2, 100} { // kept, and as a Gram matrix
			scatter := problems.NewScatter(stream.Gaussian(rows, d))
			smallest, err := problems.NewGEVP(metric, scatter, network)
			if err != nil {
				return err
			}
			check("pca", stiefel, problems.NewPCA(stiefel, scatter))
			check("largest", metric, problems.NewPCA(metric, scatter))
			check("smallest", metric, smallest)
		}
		for _, oversampling := range []float64{0.7, 2.5} { // The first has many short columns.
			a, _, _ := problems.SyntheticColumns{Rows: d, Cols: 40, Rank: r, Oversampling: oversampling, Noise: 0.3}.Generate(0, 1)
			for _, ridge := range []float64{0, 0.2} {
				p := problems.NewLRMC(a, r, 1, network)
				p.Ridge = ridge
				check("lrmc", stiefel, p)
			}
		}
		return nil
	})
}

func TestShortColumnsTakeTheLeastNorm(t *testing.T) {
	// Column 0 is empty, column 1 has one entry, and the last two are full.
	a := problems.Columns{Rows: 4, Start: []int{0, 0, 1, 5, 9}, Index: []int32{2, 0, 1, 2, 3, 0, 1, 2, 3}, Value: []float64{3, 1, 2, 3, 4, 1, 0, 1, 0}}
	x := manifold.Random(manifold.NewStiefel(4, 2), 1)
	onRing(t, 1, func(network *comm.Network) error {
		p, gradient, row := problems.NewLRMC(a, 2, 1, network), dense.Like(x), x.RawRowView(2)
		p.Evaluate(gradient, x)
		scale := 3 / floats.Dot(row, row)
		if want := []float64{0, 0, scale * row[0], scale * row[1]}; !floats.EqualApprox(p.Coefficients()[:4], want, 1e-13) || !dense.Finite(dense.Data(gradient)...) {
			t.Errorf("V begins %v, want %v", p.Coefficients()[:4], want)
		}
		if nothing := problems.NewLRMC(problems.Columns{Rows: 4, Start: []int{0}}, 2, 1, network); nothing.Evaluate(gradient, x) != 0 || gradient.Norm(1) != 0 {
			t.Error("an agent without data has an objective or a gradient")
		}
		return nil
	})
}

func TestOneSeedGivesOneMatrixAtAnyAgentCount(t *testing.T) {
	s := problems.SyntheticColumns{Rows: 100, Cols: 1000, Rank: 5, Oversampling: 3, Seed: 4}
	whole, truth, _ := s.Generate(0, 1)
	if got := float64(len(whole.Value)); math.Abs(got/(3*5*1095)-1) > 0.03 {
		t.Errorf("%v entries, want about three for each unknown", got)
	}
	for _, agents := range []int{7, 1024} {
		var values []float64
		var index []int32
		for agent := range agents {
			part, same, _ := s.Generate(agent, agents)
			values, index = append(values, part.Value...), append(index, part.Index...)
			if !mat.Equal(truth, same) {
				t.Fatal("the truth differs")
			}
		}
		if !slices.Equal(values, whole.Value) || !slices.Equal(index, whole.Index) {
			t.Errorf("%d agents have another matrix", agents)
		}
	}
}

func TestSyntheticRowsHaveThePapersSingularValues(t *testing.T) {
	var shares [3][]float64
	var vectors [3]*mat.Dense
	onRing(t, 3, func(network *comm.Network) (err error) {
		me := network.Rank()
		vectors[me], err = problems.SyntheticRows{Samples: 50, Dim: 6, Decay: 0.8}.Generate(network, func(rows []float64) { shares[me] = append(shares[me], rows...) })
		return err
	})
	var svd mat.SVD
	var v mat.Dense
	svd.Factorize(mat.NewDense(150, 6, slices.Concat(shares[:]...)), mat.SVDThin)
	svd.VTo(&v)
	for j, value := range svd.Values(nil) {
		if math.Abs(value-math.Pow(0.8, float64(j+1))) > 1e-13 || math.Abs(mat.Dot(v.ColView(j), vectors[1].ColView(j))) < 1-1e-12 {
			t.Errorf("singular value %d is %v, or its vector is not the one returned", j, value)
		}
	}
}
