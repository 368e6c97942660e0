package e2e

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

func TestManyFilesAreOneTable(t *testing.T) {
	files, whole := map[string]string{}, "site,a,b,c\n"
	for part := range 11 {
		name := fmt.Sprint("part-", part, ".csv")
		files[name] = []string{"site,a,b,c\n", "site,c,b,a\n"}[part%2]
		for row := range 1 + part%4 {
			x := float64(10*part + row)
			values := []float64{math.Sin(x), math.Cos(3 * x), x / 50}
			whole += fmt.Sprintf("s%v,%v,%v,%v\n", x, values[0], values[1], values[2])
			files[name] += fmt.Sprintf("s%v,%v,%v,%v\n", x, values[2*(part%2)], values[1], values[2-2*(part%2)])
		}
	}
	inTempDir(t, files)
	run(t, "mkdir parts; mv part-* parts; touch parts/_SUCCESS parts/.part-0.crc")
	write(t, "whole.csv", whole)
	f := flavours[0]
	run(t, f.mpirun(3), "pca -r 2 --center --scores --data whole.csv --out whole")
	run(t, f.binary(), "transform --model whole --data whole.csv --labels --out want.csv")
	for k, data := range []string{"parts", "'parts/part-*.csv'", "parts/*"} {
		out := fmt.Sprint("out", k)
		run(t, f.mpirun(3), "pca --data", data, "-r 2 --center --scores --out", out).says("11 files of")
		run(t, f.binary(), "transform --model whole --data", data, "--labels --out got.csv")
		if read(t, out+"/scores.csv") != read(t, "whole/scores.csv") || read(t, "got.csv") != read(t, "want.csv") {
			t.Errorf("--data %s gives other scores than the whole file", data)
		}
	}
	run(t, f.binary(), "pca -r 1 --agents 4 --data 'parts/part-{agent}.csv'").says("warning: left out 7 files", "part-10.csv")
	run(t, f.binary(), "pca -r 1 --data parts --data whole.csv").says("warning: --data is given 2 times", "read whole.csv")
	start(t, f.binary(), "pca -r 1 --data whole.csv stray").expect(2).says("belongs to no flag")
	start(t, f.binary(), "transform --model whole --data parts --out parts/part-3.csv").expect(2).says("replace the input")
	for _, out := range []string{"x.parquet", "x.h5ad", "x.csv.gz"} {
		start(t, f.binary(), "transform --model whole --data parts --out", out).expect(2).says("name a .csv or .npy")
		if _, err := os.Stat(out); err == nil {
			t.Errorf("%s was written", out)
		}
	}
}

// The table has rank 1, so the gaps have one right value.
func TestATableWithACategoryIsImputed(t *testing.T) {
	const header = "species,length,depth,mass,width\n"
	value := func(row, col int) float64 { return (float64(row) + 1.5) * float64(col+1) }
	var rows []string
	for row := range 30 {
		line := []string{"Gentoo", "Chinstrap", "Adelie"}[row%3]
		for col := range 4 {
			if line += ","; row%4 != col || row%3 != 1 {
				line += fmt.Sprint(value(row, col))
			}
		}
		rows = append(rows, line+"\n")
	}
	inTempDir(t, map[string]string{
		"all.csv": header + strings.Join(rows, ""),
		"p1.csv":  header + strings.Join(rows[:7], ""), "p2.csv": header + strings.Join(rows[7:], ""),
	})
	f := flavours[0]
	for _, data := range []string{"all.csv", "'p?.csv'"} {
		run(t, f.binary(), "lrmc -r 1 --agents 2 --overwrite --out model --data", data).says("30 rows x 4 columns")
		run(t, f.binary(), "impute --model model --out filled.csv --data", data)
		lines := strings.Fields(read(t, "filled.csv"))
		if len(lines) != 31 || lines[0]+"\n" != header {
			t.Fatalf("%s became %q", data, lines)
		}
		for row, line := range lines[1:] {
			cells := strings.Split(line, ",")
			for col, cell := range cells[1:] {
				got, _ := strconv.ParseFloat(cell, 64)
				if math.Abs(got-value(row, col)) > 1e-3 || !strings.HasPrefix(rows[row], cells[0]) {
					t.Errorf("%s: row %d became %s", data, row, line)
				}
			}
		}
	}
}

func TestTextIDsArePredictedAsWritten(t *testing.T) {
	inTempDir(t, map[string]string{
		"clones.csv": "clone,a,b,c\n1A1,1,2,3\n1E2,2,4,6\n10E1,30,60,\n3B7,5,10,15\n4C10,6,12,18\n5F1,7,14,21\n6G2,8,16,24\n",
		"pairs.csv":  "10E1,c\n1E2,c\n",
	})
	f := flavours[0]
	run(t, f.binary(), "lrmc -r 1 --layout matrix --data clones.csv --out model").says("7 rows x 3 columns")
	run(t, f.binary(), "predict --model model --data pairs.csv --out got.csv")
	for k, line := range strings.Fields(read(t, "got.csv"))[1:] {
		got, _ := strconv.ParseFloat(line[strings.LastIndexByte(line, ',')+1:], 64)
		if want := []float64{90, 6}[k]; math.Abs(got-want) > 1e-2 {
			t.Errorf("got %s, want %v", line, want)
		}
	}
}

// fields writes one field in three ways: as it is, with its latitudes reversed, and with its axes swapped.
const fields = `
import numpy as np
from scipy.io import netcdf_file
values = np.random.default_rng(1).standard_normal((12, 3, 4)) + 50 * np.arange(12).reshape(3, 4)
axes = {"lat": np.array([-30.0, 0, 30]), "lon": np.array([0.0, 90, 180, 270])}
def write(name, field, **axes):
    with netcdf_file(name, "w") as file:
        file.createDimension("time", len(field))
        for axis, places in axes.items():
            file.createDimension(axis, len(places))
            file.createVariable(axis, "d", (axis,))[:] = places
        file.createVariable("sst", "d", ("time", *axes))[:] = field
write("all.nc", values, **axes)
for kind in "flipped", "swapped", "moved":
    write(kind + "-0.nc", values[:6], **axes)
write("flipped-1.nc", values[6:, ::-1], lat=axes["lat"][::-1], lon=axes["lon"])
write("swapped-1.nc", values[6:].transpose(0, 2, 1), lon=axes["lon"], lat=axes["lat"])
write("moved-1.nc", values[6:], lat=axes["lat"] + 5, lon=axes["lon"])
write("late.nc", values[6:], **axes)
print(np.linalg.svd((values - values.mean(0)).reshape(12, 12))[1][0] ** 2)
`

func TestGridsAreMatchedByTheirCoordinates(t *testing.T) {
	inTempDir(t, map[string]string{"fields.py": fields})
	want, err := strconv.ParseFloat(strings.TrimSpace(run(t, "${PYTHON:-/usr/bin/python3} fields.py").stdout.String()), 64)
	if err != nil {
		t.Fatal(err)
	}
	program := flavours[0].binary()
	run(t, program, "pca -r 1 --center --data all.nc --out model")
	run(t, program, "transform --model model --data late.nc --out want.csv")
	for _, kind := range []string{"flipped", "swapped"} {
		for _, data := range []string{kind + "-{agent}.nc", kind + "-*.nc"} {
			got := run(t, program, "pca --json -r 1 --center --agents 2 --data '"+data+"'").summary().Eigenvalues[0]
			if math.Abs(got/want-1) > 1e-9 {
				t.Errorf("%s has the eigenvalue %v, want %v", data, got, want)
			}
		}
		if run(t, program, "transform --model model --out got.csv --data", kind+"-1.nc"); read(t, "got.csv") != read(t, "want.csv") {
			t.Errorf("the %s field has other scores", kind)
		}
	}
	for _, command := range []string{
		"pca -r 1 --agents 2 --data 'moved-{agent}.nc'", "pca -r 1 --data 'moved-*.nc'",
		"transform --model model --out got.csv --data moved-1.nc",
	} {
		if p := start(t, program, command).expect(2).says("different grids"); !strings.Contains(p.stderr.String(), "lat") {
			t.Errorf("%s does not name the axis", command)
		}
	}
}
