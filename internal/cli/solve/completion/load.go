package completion

import (
	"fmt"
	"strconv"

	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/lrmc/clicks"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// loaded is one agent's columns, and what both kinds of instance make of them.
type loaded struct {
	*solvekit.Job
	options  Options
	data     *shard.Ratings
	columns  problems.Columns // data's, in the units of the fit
	test     []shard.Entry
	rank     int // --rank, or the ceiling of --rank auto
	manifold manifold.Manifold
	model    *ratings.Model // Prepare sets it
}

func (c *loaded) Manifold() manifold.Manifold { return c.manifold }

// Load reads or generates the entries, and those to test on.
func (o *Options) Load(j *solvekit.Job) (_ solvekit.Instance, err error) {
	c := &loaded{Job: j, options: *o, rank: j.Asked.Rank}
	if j.Asked.HasFile() {
		err = c.read()
	} else {
		err = c.generate()
	}
	if err != nil {
		return nil, err
	}
	c.manifold = manifold.NewStiefel(c.columns.Rows, c.rank)
	j.Transport.Sync()
	if o.Test != "" {
		source := c.source()
		source.Path = o.Test
		var report shard.Report
		if c.test, report, err = shard.TestEntries(j.Transport, source, c.data); err != nil {
			return nil, err
		}
		j.Log.Read(report.Summary, report.Notices...)
	}
	if o.Implicit {
		return &implicit{loaded: c}, nil
	}
	return &instance{loaded: c}, nil
}

func (c *loaded) source() shard.Source {
	source := c.Source()
	source.Implicit = c.options.Implicit
	return source
}

// mostRank is the ceiling of --rank auto.
const mostRank = 100

func (c *loaded) read() error {
	data, report, err := shard.Entries(c.Transport, c.source())
	if err != nil {
		return err
	}
	c.Announce(report)
	if c.options.Implicit {
		listed := len(data.Value)
		data.Index, data.Value = clicks.Keep(data.Start, data.Index, data.Value)
		if zeros := collective.Total(c.Transport, listed-len(data.Value)); zeros > 0 {
			c.Log.Printf("  pairs with the value 0, which is no click: %d", zeros)
		}
	}
	c.data = data
	c.columns = problems.Columns{Rows: len(data.RowIDs), Start: data.Start, Index: data.Index, Value: data.Value}
	if c.options.AutoRank {
		c.rank = max(min(mostRank, report.Rows, report.Cols), 1)
	}
	return c.CheckShape(c.columns.Rows, c.rank, "rows of "+c.DataName())
}

func (c *loaded) generate() (err error) {
	s := problems.SyntheticColumns{
		Rows: c.options.Rows, Cols: c.options.Cols, Rank: c.Asked.Rank,
		Oversampling: c.options.Oversampling, Noise: c.options.Noise, Seed: c.Asked.Seed,
	}
	me, agents := c.Transport.Rank(), c.Transport.Size()
	if err := c.CheckShape(min(s.Rows, s.Cols), s.Rank, "rows or columns of "+c.DataName()); err != nil {
		return err
	}
	share := float64(c.options.Cols/agents + 1)
	rows, rank := float64(s.Rows), float64(s.Rank)
	values := share*(2*s.Density()*rows+4) + rows*(rank+4)
	if err := c.CheckRoom(fmt.Sprintf("a matrix of %d x %d", s.Rows, s.Cols), values); err != nil {
		return err
	}
	c.Transport.Sync()
	if c.columns, c.Truth, err = s.Generate(me, agents); err != nil {
		return err
	}
	c.data = &shard.Ratings{RowIDs: numbered(0, s.Rows), ColIDs: numbered(dense.Share(s.Cols, agents, me))}
	return nil
}

func numbered(first, count int) []string {
	ids := make([]string, count)
	for k := range ids {
		ids[k] = strconv.Itoa(first + k)
	}
	return ids
}
