package h5

import (
	"fmt"
	"slices"

	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/hdf5"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// names is a list of strings in the file. There is none if Text is nil.
type names struct {
	Text  *hdf5.Object
	Codes *hdf5.Object // if set, the list is these places in Text
}

// RowLabels implements table.Labelled.
func (n *names) RowLabels(t *table.Table, first, count int) ([]string, error) {
	if n.Text == nil {
		return nil, nil
	}
	f, err := open(t)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return n.read(f, first, count)
}

func (n *names) read(f *file, first, count int) ([]string, error) {
	if n.Codes == nil {
		return f.strings(n.Text, first, count)
	}
	categories, err := f.strings(n.Text, 0, n.Text.Shape[0])
	if err != nil {
		return nil, err
	}
	codes, err := container.ReadAll(f.Table, vector{n.Codes}, first, count)
	all := make([]string, len(codes))
	for k, code := range codes {
		if code >= 0 && code < float64(len(categories)) { // -1 stands for none
			all[k] = categories[int(code)]
		}
	}
	return all, err
}

func (f *file) strings(o *hdf5.Object, first, count int) ([]string, error) {
	if err := memory.Check("the list "+phrase.Quote(o.Path)+" in "+f.Path, 64*float64(count)); err != nil {
		return nil, err
	}
	all, err := f.library.Strings(o, first, count)
	for k, text := range all {
		all[k] = field.Clean([]byte(text))
	}
	return all, f.explain(err)
}

// checkNames refuses a list that does not have count names.
func (in *inspector) checkNames(n names, count int, of string) error {
	if n.Text == nil {
		return nil
	}
	list := n.Text
	if n.Codes != nil {
		list = n.Codes
	}
	if !slices.Equal(list.Shape, []int{count}) {
		return in.Errorf("the matrix has %d %s, and %s has %v names for them; write the file again",
			count, of, phrase.Quote(list.Path), list.Shape)
	}
	return in.usable(n.Text)
}

// adoptNames reads the names of the columns, and sets labels to where those of the rows are.
func (in *inspector) adoptNames(l layout, labels *names) (err error) {
	if err := in.checkNames(l.rows, in.Rows, "rows"); err != nil {
		return err
	}
	if *labels = l.rows; l.cols.Text == nil {
		return nil
	}
	if err := in.checkNames(l.cols, in.Cols, "columns"); err != nil {
		return err
	}
	if in.Names, err = l.cols.read(in.file, 0, in.Cols); err != nil || l.kinds == "" {
		return err
	}
	return in.noticeKinds(in.namesAt(l.kinds))
}

// noticeKinds tells of antibodies or peaks among genes, since scanpy would leave them out.
func (in *inspector) noticeKinds(kinds names) error {
	if kinds.Text == nil || kinds.Text.Shape[0] != in.Cols {
		return nil
	}
	all, err := kinds.read(in.file, 0, in.Cols)
	var runs []string
	for first, col := 0, 1; col <= len(all); col++ {
		if col == len(all) || all[col] != all[first] {
			runs, first = append(runs, fmt.Sprintf("%d-%d are %s", first+1, col, phrase.Quote(all[first]))), col
		}
	}
	if len(runs) > 1 {
		in.Noticef("columns %s, and --columns chooses among them", phrase.List(runs))
	}
	return err
}
