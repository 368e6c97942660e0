package grid

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/message/phrase"
)

// Match returns g's cell for each of pattern's. The axes may come in another order, and so may the values along
// each, with longitudes taken modulo 360. It returns nil if the order is the same, or if either grid is nil.
// The error names the axis that differs, and speaks of g first.
func (g *Grid) Match(pattern *Grid) ([]int, error) {
	if g == nil || pattern == nil {
		return nil, nil
	}
	partners, err := g.partners(pattern)
	if err != nil {
		return nil, err
	}
	var steps [][]int
	for theirs, mine := range partners {
		if mine < 0 {
			continue
		}
		order, err := g.matchAxis(mine, pattern, theirs)
		if err != nil {
			return nil, err
		}
		stride := (&Grid{Axes: g.Axes[mine+1:]}).Cells()
		for k := range order {
			order[k] *= stride
		}
		steps = append(steps, order)
	}
	cells := outerSum(steps)
	if err := g.compareAuxiliary(pattern, cells); err != nil || slices.IsSorted(cells) {
		return nil, err
	}
	return cells, nil
}

// partners returns g's axis for each of pattern's: that of the same name, or else of the same meaning, or else the
// next that is left. An axis of size 1, such as a single depth, needs no partner, and then has -1.
func (g *Grid) partners(pattern *Grid) ([]int, error) {
	partners := slices.Repeat([]int{-1}, len(pattern.Axes))
	for _, alike := range []func(mine, theirs int) bool{
		func(mine, theirs int) bool { return strings.EqualFold(g.Axes[mine].Name, pattern.Axes[theirs].Name) },
		func(mine, theirs int) bool { return sameAngle(g.Along(mine), pattern.Along(theirs)) },
		func(mine, theirs int) bool { return g.Axes[mine].Size > 1 && pattern.Axes[theirs].Size > 1 },
	} {
		for theirs := range pattern.Axes {
			for mine := range g.Axes {
				if partners[theirs] < 0 && !slices.Contains(partners, mine) && alike(mine, theirs) {
					partners[theirs] = mine
				}
			}
		}
	}
	paired := 1
	for theirs, mine := range partners {
		if mine >= 0 && g.Axes[mine].Size == pattern.Axes[theirs].Size {
			paired *= g.Axes[mine].Size
		}
	}
	if paired != g.Cells() || paired != pattern.Cells() {
		return nil, fmt.Errorf("the axes are %s in the one, and %s in the other", g, pattern)
	}
	return partners, nil
}

// String lists the axes with their sizes.
func (g *Grid) String() string {
	axes := make([]string, len(g.Axes))
	for k, axis := range g.Axes {
		axes[k] = fmt.Sprintf("%s (%d)", phrase.Printable(axis.Name), axis.Size)
	}
	return strings.Join(axes, " x ")
}

func sameAngle(a, b *Coordinate) bool {
	return a != nil && b != nil && (a.IsLatitude() && b.IsLatitude() || a.IsLongitude() && b.IsLongitude())
}

// matchAxis returns g's index for each of pattern's. Without coordinates on both sides, the order is taken on trust.
func (g *Grid) matchAxis(mine int, pattern *Grid, theirs int) ([]int, error) {
	order := positions(g.Axes[mine].Size)
	a, b := g.Along(mine), pattern.Along(theirs)
	if a == nil || b == nil {
		return order, nil
	}
	c := compare(a, b)
	if !slices.ContainsFunc(order, func(k int) bool { return !c.same(k, k) }) {
		return order, nil
	}
	sortedB := c.sorted(b)
	for k, i := range c.sorted(a) {
		if order[sortedB[k]] = i; !c.same(i, sortedB[k]) {
			return nil, fmt.Errorf("the axis %s has %s in the one, where it has %s in the other",
				phrase.Quote(a.Name), a.show(i), b.show(sortedB[k]))
		}
	}
	return order, nil
}

// compareAuxiliary checks the latitudes and longitudes that are no axes, and cannot be put in order.
func (g *Grid) compareAuxiliary(pattern *Grid, cells []int) error {
	for _, is := range []func(*Coordinate) bool{(*Coordinate).IsLatitude, (*Coordinate).IsLongitude} {
		a, b := g.find(is), pattern.find(is)
		if a == nil || b == nil || g.Along(a.Axes[0]) == a && pattern.Along(b.Axes[0]) == b {
			continue
		}
		c, mine := compare(a, b), g.places(a)
		for cell, j := range pattern.places(b) {
			if i := mine[cells[cell]]; !c.same(i, j) {
				return fmt.Errorf("the coordinate %s has %s in the one, where it has %s in the other",
					phrase.Quote(a.Name), a.show(i), b.show(j))
			}
		}
	}
	return nil
}

// comparison tells whether two coordinates name the same place.
type comparison struct {
	a, b      *Coordinate
	period    float64 // 0 for none
	tolerance float64
}

func compare(a, b *Coordinate) comparison {
	c := comparison{a: a, b: b}
	if a.IsLongitude() && b.IsLongitude() {
		c.period = 360 / a.degree()
	}
	// One file may hold as float32 what the other holds as float64. Neighbours on an axis, such as ids, stay distinct.
	largest, closest := c.period, math.Inf(1)
	for k, value := range b.Values {
		if math.Abs(value) > largest {
			largest = math.Abs(value)
		}
		if step := math.Abs(value - b.Values[max(k-1, 0)]); step > 0 && len(b.Axes) == 1 {
			closest = min(closest, step)
		}
	}
	c.tolerance = min(1e-6*largest, closest/10)
	return c
}

func (c comparison) same(i, j int) bool {
	if c.a.Values == nil || c.b.Values == nil {
		return c.a.show(i) == c.b.show(j)
	}
	x, y := c.wrapped(c.a.Values[i]), c.wrapped(c.b.Values[j])
	return cmp.Compare(x, y) == 0 || math.Abs(x-y) <= c.tolerance
}

func (c comparison) wrapped(value float64) float64 {
	if c.period == 0 {
		return value
	}
	return value - c.period*math.Floor((value+c.tolerance)/c.period)
}

// sorted returns the indices of a coordinate in the order of its values.
func (c comparison) sorted(of *Coordinate) []int {
	order := positions(len(of.Values) + len(of.Labels))
	slices.SortStableFunc(order, func(i, j int) int {
		if of.Values == nil {
			return cmp.Compare(of.Labels[i], of.Labels[j])
		}
		return cmp.Compare(c.wrapped(of.Values[i]), c.wrapped(of.Values[j]))
	})
	return order
}

func (c *Coordinate) show(k int) string {
	if c.Values == nil {
		return phrase.Quote(c.Labels[k])
	}
	return strconv.FormatFloat(c.Values[k], 'g', 10, 64)
}

func positions(n int) []int {
	all := make([]int, n)
	for k := range all {
		all[k] = k
	}
	return all
}
