package solve

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/ratings"
	"dprg-mpi/internal/shard"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// completionJob is an lrmc solve.
type completionJob struct {
	*job
	data    *shard.Ratings
	columns problems.Columns // data's, less any offsets
	test    []shard.Entry
	model   *ratings.Model
	problem *problems.LRMC

	entries, cols, energy float64 // over all agents
}

// loadCompletion reads or generates the data, and returns the rest of the set-up.
func (j *job) loadCompletion() (prepare func() error, err error) {
	c := &completionJob{job: j}
	if j.Source.Path == "" {
		err = c.generate()
	} else {
		err = c.read()
	}
	if err != nil {
		return nil, err
	}
	j.instance.manifold = manifold.NewStiefel(c.columns.Rows, j.Rank)
	j.transport.Sync()
	if j.Test != "" {
		source := j.Source
		source.Path = j.Test
		var report shard.Report
		if c.test, report, err = shard.TestEntries(j.transport, source, c.data); err != nil {
			return nil, err
		}
		j.Log.Read(report.Summary, report.Notices...)
	}
	return c.prepare, nil
}

func (c *completionJob) read() error {
	data, report, err := shard.Entries(c.transport, c.Source)
	if err != nil {
		return err
	}
	c.announce(report)
	c.data, c.columns = data, problems.Columns{Rows: len(data.RowIDs), Start: data.Start, Index: data.Index, Value: data.Value}
	return c.checkShape(c.columns.Rows, "rows of "+c.dataName())
}

func (c *completionJob) generate() (err error) {
	s := problems.SyntheticColumns{Rows: c.Rows, Cols: c.Cols, Rank: c.Rank, Oversampling: c.Oversampling, Noise: c.Noise, Seed: c.Seed}
	me, agents := c.transport.Rank(), c.transport.Size()
	if err := c.checkShape(min(c.Rows, c.Cols), "rows or columns of "+c.dataName()); err != nil {
		return err
	}
	share := float64(c.Cols/agents + 1)
	if err := c.checkRoom(fmt.Sprintf("a matrix of %d x %d", c.Rows, c.Cols),
		share*(2*s.Density()*float64(c.Rows)+4*float64(c.Rank))+60*float64(c.Rows)*float64(c.Rank)); err != nil {
		return err
	}
	c.transport.Sync()
	if c.columns, c.instance.truth, err = s.Generate(me, agents); err != nil {
		return err
	}
	c.data = &shard.Ratings{RowIDs: numbered(0, c.Rows), ColIDs: numbered(dense.Share(c.Cols, agents, me))}
	return nil
}

func numbered(first, count int) []string {
	ids := make([]string, count)
	for k := range ids {
		ids[k] = strconv.Itoa(first + k)
	}
	return ids
}

func (c *completionJob) prepare() error {
	a, in := c.columns, &c.instance
	c.model = ratings.NewModel(a, c.Biases, c.network)
	totals := []float64{float64(len(a.Value)), float64(len(a.Start) - 1), kernel.Dot(a.Value, a.Value)}
	c.network.Sum(totals)
	if c.entries, c.cols, c.energy = totals[0], totals[1], totals[2]; c.entries == 0 {
		return fault.Input("%s has no observed entry: give some, or raise --oversampling", c.dataName())
	}
	if err := c.checkMagnitude(c.energy); err != nil {
		return err
	}
	if c.Biases && c.Truth == "" {
		in.truth = nil // Taking out offsets changes the subspace.
	}
	if c.Ridge == nil {
		choice, err := ratings.Search{
			Columns: a, IDs: c.data.ColIDs, Density: c.entries / c.cols / float64(a.Rows), Rank: c.Rank, Threads: *c.Threads, Seed: c.Seed, Network: c.network,
		}.Run()
		if err != nil {
			return err
		}
		c.Ridge, in.start, c.result.Summary.StartIterations = &choice.Ridge, choice.Start, choice.Iterations
		c.Log.Printf("chose --ridge %.3g on held-out entries", choice.Ridge)
	}

	c.problem = problems.NewLRMC(a, c.Rank, *c.Threads, c.network)
	c.problem.Ridge = *c.Ridge
	in.problem, in.finish = c.problem, c.finish
	// Agents differ mostly by the chance of what they observe, which averages out.
	in.curvature = func() (float64, float64, error) { return c.problem.Lipschitz(), 0, nil }
	in.spectral = func() (*mat.Dense, int, error) { return c.problem.Start(c.network, c.Seed) }
	in.stochastic = func() manifold.Problem {
		return c.newBatches(len(a.Start)-1, func(int) func([]int) manifold.Problem { return c.batch })
	}
	return nil
}

func (c *completionJob) batch(chosen []int) manifold.Problem {
	a := c.columns
	part := dense.SelectLines(kernel.Sparse{}, kernel.Sparse{Start: a.Start, Index: a.Index, Value: a.Value}, chosen)
	problem := problems.NewLRMC(problems.Columns{Rows: a.Rows, Start: part.Start, Index: part.Index, Value: part.Value}, c.Rank, *c.Threads, alone{})
	problem.Ridge = *c.Ridge
	return problem
}

// finish scores the fit, and brings V to agent 0 if it is to be stored.
func (c *completionJob) finish() {
	x, s := c.result.X, c.result.Summary
	value := c.problem.Evaluate(dense.Like(x), x)
	c.model.X, c.model.V = x, c.problem.Coefficients()
	totals := []float64{max(2*value-*c.Ridge*kernel.Dot(c.model.V, c.model.V), 0), c.model.Misfit(c.test), float64(len(c.test))}
	c.network.Total(totals)
	s.Baseline = &c.model.Baseline
	s.TrainRMSE, s.RelativeResidual = new(math.Sqrt(totals[0]/c.entries)), new(math.Sqrt(totals[0]/max(c.energy, 1e-300)))
	if totals[2] > 0 {
		s.TestRMSE = new(math.Sqrt(totals[1] / totals[2]))
	}
	c.warn(*s.RelativeResidual)
	if c.Out != "" {
		c.collect()
	}
}

// warn says where the observations do not pin the answer down, or the fit does not explain them.
func (c *completionJob) warn(residual float64) {
	a, r := c.columns, float64(c.Rank)
	counts := make([]float64, a.Rows+1) // of each row's entries, then of the short columns
	for _, row := range a.Index {
		counts[row]++
	}
	for column := range len(a.Start) - 1 {
		if a.Start[column+1]-a.Start[column] < c.Rank {
			counts[a.Rows]++
		}
	}
	c.network.Total(counts)
	shortRows := 0
	for _, count := range counts[:a.Rows] {
		if count < r {
			shortRows++
		}
	}
	unknowns := r * (float64(a.Rows) + c.cols - r)
	if c.entries < 1.5*unknowns && c.entries < float64(a.Rows)*c.cols || c.cols < r {
		c.note("too few observations to determine the answer: %.0f for %.0f unknowns, where reliable recovery needs about two for each; lower --rank, or observe more", c.entries, unknowns)
	} else if *c.Ridge == 0 && float64(shortRows)+counts[a.Rows] > 0 {
		c.note("%d rows and %.0f columns have fewer than %d entries, too few to determine their values", shortRows, counts[a.Rows], c.Rank)
	}
	if residual > 0.5 || residual > 1e-3 && *c.Ridge == 0 {
		c.note("the residual is large, %.2g of the data: there is noise or a higher rank, or the run stopped short or in a local minimum; compare another --rank, --ridge or --seed", residual)
	}
}

func (c *completionJob) collect() {
	type share struct {
		IDs        []string
		Offsets, V []float64
	}
	whole := *c.model
	whole.ColumnOffsets, whole.V = nil, nil
	for _, part := range shard.Gather(c.transport, share{c.data.ColIDs, c.model.ColumnOffsets, c.model.V}) {
		c.result.ColumnIDs = append(c.result.ColumnIDs, part.IDs...)
		whole.ColumnOffsets, whole.V = append(whole.ColumnOffsets, part.Offsets...), append(whole.V, part.V...)
	}
	c.result.Completion, c.result.RowIDs = &whole, c.data.RowIDs
}
