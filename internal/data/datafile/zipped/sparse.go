package zipped

import (
	"archive/zip"
	"encoding/gob"
	"errors"
	"fmt"
	"strings"

	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
)

func init() { gob.Register(vector{}) }

// adoptSparse reads what scipy.sparse.save_npz writes.
func (a archive) adoptSparse() error {
	layout, err := a.layout()
	if err != nil {
		return err
	}
	if err := a.adoptShape(); err != nil {
		return err
	}
	names, known := map[string][]string{
		"csr": {"indptr", "indices", "data"}, "csc": {"indptr", "indices", "data"}, "coo": {"row", "col", "data"},
	}[layout]
	if !known {
		return a.Errorf("holds a sparse matrix in the layout %s; convert it with "+
			`python -c "import scipy.sparse as s; s.save_npz('csr.npz', s.load_npz('%s').tocsr())"`,
			phrase.Quote(layout), a.Path)
	}
	var parts [3]vector
	for k, name := range names {
		if parts[k], err = a.vector(name); err != nil {
			return err
		}
		a.Sequential = a.Sequential || parts[k].File.Compression != ""
	}
	data := parts[2]
	a.Format = fmt.Sprintf("SciPy .npz (%s, %s)", strings.ToUpper(layout), npy.Types[data.Type].Name)
	if a.Single = data.Type == "f4"; layout == "coo" {
		content := container.Coordinates{Rows: parts[0], Cols: parts[1], Data: data}
		if err = content.Check(a.Table); err == nil {
			a.Content, err = content.Best(a.Table)
		}
		return err
	}
	content := container.Compressed{Pointers: parts[0], Indices: parts[1], Data: data, ByColumns: layout == "csc"}
	a.Content = content
	return content.Check(a.Table)
}

// layout returns the one string of format.npy, which is bytes or UTF-32.
func (a archive) layout() (string, error) {
	v, err := a.array(a.find("format.npy"))
	if v.Type == "" {
		return "", v.explain(err)
	}
	content, err := v.File.Head(int(v.Offset) + 64)
	if err != nil {
		return "", err
	}
	return strings.ReplaceAll(string(content[v.Offset:]), "\x00", ""), v.File.Verify()
}

func (a archive) adoptShape() error {
	v, err := a.vector("shape")
	if err != nil {
		return err
	}
	shape, err := container.ReadAll(a.Table, v, 0, min(v.Len(), 32))
	if err != nil {
		return err
	}
	return container.SetShape(a.Table, shape)
}

// vector is a member that is a .npy file. Where it has one axis, it is a container.Vector.
type vector struct {
	File stream.File
	npy.Header
}

// array returns the error of npy.ReadHeader as it is.
func (a archive) array(member *zip.File) (v vector, err error) {
	if v.File, err = a.locate(member); err != nil {
		return v, err
	}
	in, err := v.File.Open(0)
	if err != nil {
		return v, err
	}
	defer in.Close()
	v.Header, err = npy.ReadHeader(in)
	return v, err
}

func (v vector) explain(err error) error {
	if cause, unusable := errors.AsType[npy.Unusable](err); unusable {
		return v.File.Errorf("%s", cause)
	}
	return err
}

func (a archive) vector(name string) (vector, error) {
	member := a.find(name + ".npy")
	if member == nil {
		return vector{}, container.Damaged(a.Table, "it has no member %s.npy", name)
	}
	v, err := a.array(member)
	if err != nil {
		return v, v.explain(err)
	}
	if len(v.Shape) != 1 {
		return v, container.Damaged(a.Table, "%s has the shape %v", name, v.Shape)
	}
	if size := float64(v.Offset) + float64(v.Len())*float64(npy.Types[v.Type].Size); size != float64(v.File.Member.Size) ||
		size > v.File.MostContent() {
		return v, container.Damaged(a.Table, "%s does not hold the %d numbers that it declares", name, v.Len())
	}
	return v, v.File.Verify()
}

func (v vector) Len() int { return v.Shape[0] }

func (v vector) Open(_ *table.Table, first, count int) (container.Values, error) {
	return (&array.Stored{Header: v.Header, Alone: true}).Open(&table.Table{File: v.File}, first, count)
}
