package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/store/results"
)

// render draws a panel's data alone, and returns the colour at a place in the units of its axes.
func render(panel Panel) func(x, y float64) color.RGBA {
	const side = 840
	canvas := vgimg.NewWith(vgimg.UseWH(side, side), vgimg.UseDPI(72))
	place := func(x, y float64) vg.Point {
		return vg.Point{
			X: side * vg.Length((x-panel.x.low)/panel.x.length()), Y: side * vg.Length((y-panel.y.low)/panel.y.length()),
		}
	}
	panel.layer(draw.New(canvas), place)
	return func(x, y float64) color.RGBA {
		at := place(x, y)
		return canvas.Image().(*image.RGBA).RGBAAt(int(at.X), side-1-int(at.Y))
	}
}

func TestAMapHasNorthUpAndEastRightHoweverItIsStored(t *testing.T) {
	field := func(latitude, longitude float64) float64 {
		if latitude < 0 && longitude == 10 {
			return math.NaN()
		}
		return latitude
	}
	latitudes, longitudes := []float64{60, 20, -60}, []float64{350, 0, 10}
	for _, longitudeFirst := range []bool{false, true} {
		g := &grid.Grid{Axes: []grid.Axis{{Name: "depth", Size: 2}, {Name: "lat", Size: 3}, {Name: "lon", Size: 3}}}
		lat, lon := 1, 2
		if longitudeFirst {
			lat, lon, g.Axes[1], g.Axes[2] = 2, 1, g.Axes[2], g.Axes[1]
		}
		g.Coordinates = []grid.Coordinate{
			{Name: "lat", Axes: []int{lat}, Values: latitudes}, {Name: "lon", Axes: []int{lon}, Values: longitudes},
		}
		values := make([]float64, g.Cells())
		for cell := range 9 {
			values[cell] = field(g.Latitudes()[cell], g.Longitudes()[cell])
		}
		f := Maps(new(results.Summary), g, [][]float64{values})
		at, scale := render(f.Panels[0]), colourScale(60)
		for _, latitude := range latitudes {
			for k, longitude := range longitudes {
				if got, want := at(350+10*float64(k), latitude), scale.colour(field(latitude, longitude)); got != want {
					t.Errorf("at %v north and %v east it is %v, want %v", latitude, longitude, got, want)
				}
			}
		}
		if fmt.Sprint(f.Notes) != "[At the first of the 2 values of depth.]" {
			t.Errorf("the notes are %q", f.Notes)
		}
	}
}

func TestManyRowsKeepTheirColoursAndTheirRoom(t *testing.T) {
	scores := &results.ScoreColumns{Columns: make([][]float64, 2)}
	add := func(x, y float64, label string, count int) {
		scores.Columns[0] = append(scores.Columns[0], slices.Repeat([]float64{x}, count)...)
		scores.Columns[1] = append(scores.Columns[1], slices.Repeat([]float64{y}, count)...)
		scores.Labels = append(scores.Labels, slices.Repeat([]string{label}, count)...)
	}
	add(-1, 3, "10", mostDots)
	add(2, -1, "9", mostDots)
	add(0.5, 0.5, "9", 1)
	add(1e6, 0, "9", 1)
	f := Scores(new(results.Summary), scores, false)
	at := render(f.Panels[0])
	if f.dots[0].name != "9" || at(2, -1) != colours[0] || at(-1, 3) != colours[1] || at(0.5, 0.5) == white ||
		at(2, 3) != white {
		t.Errorf("the legend is %v, and the colours are %v", f.dots, []any{at(2, -1), at(-1, 3), at(0.5, 0.5), at(2, 3)})
	}
	if f.Panels[0].x.high > 5 || f.Panels[0].Title != "1 row lies beyond the axes" {
		t.Errorf("an outlier gave %+v", f.Panels[0])
	}
	if groups, _ := group([]string{"a", "b", "c"}); groups != nil {
		t.Error("ids were taken for groups")
	}
}

func TestOddResultsCanBeDrawn(t *testing.T) {
	nan, summary := math.NaN(), &results.Summary{Spectrum: results.Spectrum{Eigenvalues: []float64{0, -1}}}
	stations := &grid.Grid{Axes: []grid.Axis{{Name: "station", Size: 2}}, Coordinates: []grid.Coordinate{
		{Name: "lat", Axes: []int{0}, Values: []float64{5, 5}}, {Name: "lon", Axes: []int{0}, Values: []float64{7, nan}},
	}}
	scree, _ := Scree([]Run{{Summary: summary}})
	for name, f := range map[string]Figure{
		"scree":    scree,
		"one row":  Scores(summary, &results.ScoreColumns{Columns: [][]float64{{0}}}, false),
		"one time": Scores(summary, &results.ScoreColumns{Columns: [][]float64{{1}}, Labels: []string{"é"}}, true),
		"stations": Maps(summary, stations, [][]float64{{1, nan}}),
		"one cell": Maps(summary, &grid.Grid{Axes: []grid.Axis{{Name: "x", Size: 1}}}, [][]float64{{nan}}),
	} {
		var file bytes.Buffer
		if err := f.Write(&file, "f.pdf"); err != nil || bytes.Contains(file.Bytes(), []byte("NaN ")) || file.Len() == 0 {
			t.Errorf("%s: %v", name, err)
		}
	}
}
