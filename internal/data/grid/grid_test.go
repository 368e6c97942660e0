package grid

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// along makes a grid of axes, from pairs of a name and its values.
func along(pairs ...any) *Grid {
	g := &Grid{Variable: "sst", Units: "K"}
	for k := 0; k < len(pairs); k += 2 {
		c := Coordinate{Name: pairs[k].(string), Axes: []int{k / 2}, Attributes: map[string]string{}}
		c.Values, _ = pairs[k+1].([]float64)
		c.Labels, _ = pairs[k+1].([]string)
		g.Axes, g.Coordinates = append(g.Axes, Axis{c.Name, len(c.Values) + len(c.Labels)}), append(g.Coordinates, c)
	}
	return g
}

func curvilinear(latitudes ...float64) *Grid {
	return &Grid{Axes: []Axis{{"y", 2}, {"x", 2}}, Coordinates: []Coordinate{
		{Name: "phi", Axes: []int{1, 0}, Values: latitudes, Attributes: map[string]string{"units": "degrees_N"}},
	}}
}

func TestMatch(t *testing.T) {
	lat, lon := []float64{-0.1, 0.1}, []float64{0, 120, 240}
	usual := along("lat", lat, "lon", lon)
	for _, c := range []struct {
		g, pattern *Grid
		want       string
	}{
		{along("lat", []float64{float64(float32(-0.1)), float64(float32(0.1))}, "lon", lon), usual, "[] <nil>"},
		{along("depth", []float64{5}, "LAT", lat, "x", lon), usual, "[] <nil>"},
		{&Grid{Axes: usual.Axes}, usual, "[] <nil>"},
		{nil, usual, "[] <nil>"},
		{along("lat", []float64{0.1, -0.1}, "lon", lon), usual, "[3 4 5 0 1 2]"},
		{along("longitude", lon, "latitude", lat), usual, "[0 2 4 1 3 5]"},
		{along("lat", lat, "lon", []float64{-120, -1e-9, 120}), usual, "[1 2 0 4 5 3]"},
		{along("site", []string{"c", "a", "b"}), along("site", []string{"a", "b", "c"}), "[1 2 0]"},
		{along("lat", []float64{-0.1, 0.2}, "lon", lon), usual, `the axis "lat" has 0.2 in the one, where it has 0.1`},
		{along("lat", lon, "lon", lat), usual, "the axes are lat (3) x lon (2) in the one, and lat (2) x lon (3)"},
		{along("cell", slices.Concat(lon, lon)), usual, "the axes are cell (6) in the one"},
		{along("level", []float64{500}, "lat", lat), along("level", []float64{850}, "lat", lat), `"level" has 500`},
		{along("id", []float64{1e8 + 1, 1e8}), along("id", []float64{1e8, 1e8 + 1}), "[1 0]"},
		{curvilinear(1, 2, math.NaN(), 4), curvilinear(1, 2, math.NaN(), 4), "[] <nil>"},
		{curvilinear(1, 2, 3, 4), curvilinear(2, 1, 4, 3), `the coordinate "phi" has 1 in the one, where it has 2`},
	} {
		if got := fmt.Sprint(c.g.Match(c.pattern)); !strings.Contains(got, c.want) {
			t.Errorf("%v on %v: got %s, want %s", c.g, c.pattern, got, c.want)
		}
	}
}

func TestLatitudes(t *testing.T) {
	radians := along("clat", []float64{math.Pi / 2})
	radians.Coordinates[0].Attributes = map[string]string{"standard_name": "latitude", "units": "radian"}
	for g, want := range map[*Grid]string{
		along("lon", []float64{1, 2}, "Latitude", []float64{5, 6}): "[5 6 5 6]",
		curvilinear(1, 2, 3, 4):          "[1 3 2 4]",
		radians:                          "[90]",
		along("lat", []float64{0, 100}):  "[]",
		along("plate", []float64{0, 10}): "[]",
		nil:                              "[]",
	} {
		if got := fmt.Sprint(g.Latitudes()); got != want || g.HasLatitude() != (want != "[]") {
			t.Errorf("%v: got %s, want %s", g, got, want)
		}
	}
}

func TestComponentsWrittenInPiecesAreReadBack(t *testing.T) {
	for _, g := range []*Grid{curvilinear(1, 2, 3, 4), along("component", []string{"u", "vé"}, "lat", []float64{0, 9})} {
		c, path := &Components{g, []float64{3, 2}}, filepath.Join(t.TempDir(), "components.nc")
		file, err := os.Create(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, err := range []error{
			c.Create(file), c.WriteRows(file, []int{3}, []float64{7, 8}), c.WriteRows(file, []int{0, 1}, []float64{1, 2, 3, 4}),
			file.Close(),
		} {
			if err != nil {
				t.Fatal(err)
			}
		}
		read, maps, err := ReadComponents(path)
		if err != nil || fmt.Sprint(*read.Grid) != fmt.Sprint(*g) ||
			fmt.Sprint(read.Eigenvalues, maps) != "[3 2] [[1 3 NaN 7] [2 4 NaN 8]]" {
			t.Errorf("got %+v, %v, %v", read, maps, err)
		}
		if err := os.Truncate(path, 100); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadGrid(path); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("a truncated file gave %v", err)
		}
	}
}
