package h5

import (
	"path"
	"strings"

	"dprg-mpi/internal/data/datafile/netcdf"
	"dprg-mpi/internal/data/hdf5"
	"dprg-mpi/internal/data/npy"
)

// isNetCDF goes by the library's mark, or by the dimensions that versions before 4.4.1 left as their only trace.
func (in *inspector) isNetCDF(o *hdf5.Object) bool {
	if root := in.at(""); root != nil && root.Attributes["_NCProperties"].Text != "" {
		return true
	}
	return o.Scales != nil
}

// isBareDimension knows the empty dataset that stands for a NetCDF dimension without coordinates.
func isBareDimension(o *hdf5.Object) bool {
	return strings.HasPrefix(o.Attributes["NAME"].Text, "This is a netCDF dimension but not a netCDF variable")
}

// variable describes any dataset as package netcdf wants it, since other writers use its attributes too.
func (in *inspector) variable(o *hdf5.Object) *netcdf.Variable {
	v := &netcdf.Variable{Name: path.Base(o.Path), Shape: o.Shape, Type: o.Type, Attributes: o.Attributes}
	for _, scale := range o.Scales {
		v.Dimensions = append(v.Dimensions, path.Base(scale))
	}
	// A byte that was written with filling turned off has all its values free for data.
	v.Prefilled = in.isNetCDF(o) && (o.Filled || npy.Types[o.Type].Size > 1)
	if o.IsNumeric() {
		v.Numbers = &dense{Dataset: o}
	} else if o.Type == hdf5.Text && len(o.Shape) == 1 {
		v.Text = &names{Text: o}
	}
	return v
}

// neighbours finds the variables that o refers to, in its own group or in one above. It passes over what is unreadable.
func (in *inspector) neighbours(o *hdf5.Object) func(name string) *netcdf.Variable {
	return func(name string) *netcdf.Variable {
		var places []string
		for _, scale := range o.Scales {
			if path.Base(scale) == name {
				places = append(places, scale)
			}
		}
		for group := o.Path; group != "." && group != "/"; {
			group = path.Dir(group)
			places = append(places, path.Join(group, name))
		}
		found := in.at(places...)
		if found == nil || isBareDimension(found) || found.Elsewhere || found.Filter != "" || found.Written == 0 {
			return nil
		}
		if v := in.variable(found); v.Numbers != nil || v.Text != nil {
			return v
		}
		return nil
	}
}
