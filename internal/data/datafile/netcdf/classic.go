package netcdf

import (
	"fmt"
	"strings"

	"dprg-mpi/internal/data/cdf"
	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// Classic is NetCDF without HDF5: CDF-1, CDF-2 (64-bit offsets) and CDF-5 (64-bit data).
type Classic struct{}

// Recognizes implements table.Format.
func (Classic) Recognizes(_ stream.File, head []byte) bool { return cdf.Version(head) != 0 }

// Inspect implements table.Format.
func (Classic) Inspect(t *table.Table, options table.Options) error {
	file, err := t.OpenUnpacked()
	if err != nil {
		return err
	}
	defer file.Close()
	header, err := cdf.ReadHeader(file.SectionReader)
	if err != nil {
		return t.Errorf("%v", err)
	}
	variables, byName := make([]*Variable, len(header)), map[string]*Variable{}
	for k, stored := range header {
		variables[k] = variableOf(stored)
		byName[stored.Name] = variables[k]
	}
	k, err := container.Find(t, strings.TrimPrefix(options.Dataset, "/"), candidates(variables))
	if err != nil {
		return err
	}
	v := variables[k]
	t.Format = fmt.Sprintf("classic NetCDF (%s, %s)", phrase.Quote(v.Name), npy.Types[v.Type].Name)
	if err := v.Numbers.(*array.Stored).Adopt(t); err != nil {
		return err
	}
	return Adopt(t, v, func(name string) *Variable { return byName[name] })
}

func variableOf(s cdf.Variable) *Variable {
	v := &Variable{Name: s.Name, Dimensions: s.Dimensions, Shape: s.Shape, Type: s.Type, Attributes: s.Attributes,
		Prefilled: true}
	stored := array.Stored{Header: npy.Header{Offset: s.Offset, Type: s.Type, Shape: s.Shape, BigEndian: true},
		Stride: s.Stride}
	if s.Type != cdf.Char {
		v.Numbers = &stored
		return v
	}
	if stored.Type = "u1"; len(s.Shape) > 1 {
		v.Dimensions, v.Shape = s.Dimensions[:len(s.Shape)-1], s.Shape[:len(s.Shape)-1]
	}
	v.Text = &characters{stored}
	return v
}

func candidates(variables []*Variable) []container.Candidate {
	all, aside := make([]container.Candidate, len(variables)), Describing(variables)
	for k, v := range variables {
		all[k] = container.Candidate{Name: v.Name, Shape: append([]int{}, v.Shape...), Aside: aside[v.Name]}
		if v.Numbers == nil {
			all[k].Unusable = "text"
		}
	}
	return all
}

// characters is table.Labelled. Each row is a string.
type characters struct{ Bytes array.Stored }

// RowLabels implements table.Labelled.
func (c *characters) RowLabels(t *table.Table, first, count int) ([]string, error) {
	width := int(array.Width(c.Bytes.Shape))
	if err := memory.Check("the labels of "+t.Path, float64(count+1)*float64(16+10*width)); err != nil {
		return nil, err
	}
	reader, err := c.Bytes.OpenRows(t, table.Range{First: first, Count: count, Columns: table.Positions(width)})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	stored := make([]byte, count*width)
	err = reader.(table.ByteReader).ReadBytes(stored)
	all := cdf.Strings(stored, width)
	for k, text := range all {
		all[k] = field.Clean([]byte(text))
	}
	return all, err
}
