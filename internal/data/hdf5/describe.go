package hdf5

// #include "library.h"
import "C"

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"dprg-mpi/internal/data/cdf"
)

// mostAxes is the library's own limit.
const mostAxes = 32

func (s *session) describe(path string, attributes []string) *Object {
	object, found := s.find(path)
	if !found {
		return nil
	}
	kind := C.h5Iget_type(object)
	o := &Object{Path: path, Group: kind == C.GROUP, Attributes: map[string]cdf.Attribute{}}
	for _, name := range attributes {
		if must(C.h5Aexists(object, cString(name))) > 0 {
			o.Attributes[name] = s.attribute(s.keep(C.h5Aopen(object, cString(name), 0)))
		}
	}
	if kind == C.DATASET {
		s.describeDataset(o, object)
	}
	return o
}

// find goes step by step, because the library treats a missing parent as it does damage.
func (s *session) find(path string) (object C.hid, found bool) {
	object = s.keep(C.h5Oopen(s.file, cString("/"), 0))
	for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' }) {
		if C.h5Iget_type(object) != C.GROUP || must(C.h5Lexists(object, cString(name), 0)) == 0 {
			return 0, false
		}
		if object = C.h5Oopen(object, cString(name), 0); object < 0 && isBrokenLink(C.GoString(C.h5reason())) {
			return 0, false
		}
		s.keep(object)
	}
	return object, true
}

func isBrokenLink(reason string) bool {
	return slices.ContainsFunc([]string{"not found", "doesn't exist", "unable to open", "can't open file",
		"too many links"},
		func(words string) bool { return strings.Contains(reason, words) })
}

func (s *session) attribute(attribute C.hid) (a cdf.Attribute) {
	stored := s.keep(C.h5Aget_type(attribute))
	n := int(C.h5Sget_simple_extent_npoints(s.keep(C.h5Aget_space(attribute))))
	switch class := C.h5Tget_class(stored); {
	case n == 1 && class == C.STRING:
		a.Text = decodeStrings(stored, 1,
			func(dst []byte) { must(C.h5Aread(attribute, stored, unsafe.Pointer(&dst[0]))) })[0]
	case n > 0 && n <= mostAxes && (class == C.INTEGER || class == C.FLOAT):
		a.Numbers, a.Real = make([]float64, n), class == C.FLOAT
		must(C.h5Aread(attribute, native("DOUBLE"), unsafe.Pointer(&a.Numbers[0])))
	}
	return a
}

func (s *session) describeDataset(o *Object, dataset C.hid) {
	space, stored := s.keep(C.h5Dget_space(dataset)), s.keep(C.h5Dget_type(dataset))
	settings := s.keep(C.h5Dget_create_plist(dataset))
	o.Shape, o.Size, o.Written = shapeOf(space), int(C.h5Tget_size(stored)), 1
	var as C.hid
	if o.Type, as = s.numberType(stored); o.Type == "" && s.isText(stored) {
		o.Type = Text
	} else if o.Type == "" && s.isComplex(stored) {
		o.Type = Complex
	}
	var fill C.int
	must(C.h5Pfill_value_defined(settings, &fill))
	o.Scales, o.Filled = s.scales(dataset, len(o.Shape)), fill == C.FILL_VALUE_USER_DEFINED
	switch layout, bytes := must(C.h5Pget_layout(settings)), float64(o.Size)*product(o.Shape); {
	case layout == C.VIRTUAL || must(C.h5Pget_external_count(settings)) > 0:
		o.Elsewhere = true
	case bytes == 0:
	case layout == C.CHUNKED:
		var sides [mostAxes]C.hsize
		o.Chunk, o.Filter = ints(sides[:must(C.h5Pget_chunk(settings, mostAxes, &sides[0]))]), lackingFilter(settings)
		if len(o.Chunk) != len(o.Shape) || slices.Contains(o.Chunk, 0) {
			panic(failure{damaged("a dataset's chunks do not fit its shape")})
		}
		if written := C.h5chunks(dataset, space); written >= 0 {
			o.Written = float64(written) / o.ChunksIn(o.Shape)
		}
	case o.IsNumeric():
		o.Written = float64(C.h5Dget_storage_size(dataset)) / bytes
		// A dataset behind an external link lies in another file.
		if layout == C.CONTIGUOUS && o.Written == 1 && C.h5Tequal(stored, as) > 0 &&
			s.keep(C.h5Iget_file_id(dataset)) == s.file {
			o.Offset = max(0, int64(C.h5Dget_offset(dataset)))
		}
	}
}

// scales follows the references in which NetCDF-4 keeps a variable's dimensions.
func (s *session) scales(dataset C.hid, axes int) (paths []string) {
	name := cString("DIMENSION_LIST")
	if axes == 0 || must(C.h5Aexists(dataset, name)) == 0 {
		return nil
	}
	attribute, lists := s.keep(C.h5Aopen(dataset, name, 0)), make([]C.sequence, axes)
	as := s.keep(C.h5Tvlen_create(C.h5constant(cString("H5T_STD_REF_OBJ_g"))))
	if int(C.h5Sget_simple_extent_npoints(s.keep(C.h5Aget_space(attribute)))) != axes ||
		C.h5Aread(attribute, as, unsafe.Pointer(&lists[0])) < 0 {
		return nil
	}
	for _, list := range lists {
		var path [1024]C.char
		// h5copy and the like leave references that lead nowhere, in files that are otherwise sound.
		if list.length > 0 {
			if scale := C.h5Rdereference2(dataset, 0, 0, list.items); scale >= 0 &&
				C.h5Iget_name(s.keep(scale), &path[0], C.size_t(len(path))) > 0 {
				paths = append(paths, strings.TrimPrefix(C.GoString(&path[0]), "/"))
			}
		}
		C.h5free_memory(list.items)
	}
	if len(paths) < axes {
		return nil
	}
	return paths
}

func lackingFilter(settings C.hid) string {
	for k := range must(C.h5Pget_nfilters(settings)) {
		var name [64]C.char
		id := must(C.h5Pget_filter2(settings, C.uint(k), nil, nil, nil, C.size_t(len(name)-1), &name[0], nil))
		if C.h5Zfilter_avail(id) <= 0 {
			brief, _, _ := strings.Cut(printable(C.GoString(&name[0])), ";")
			return strings.TrimSpace(fmt.Sprintf("%d %s", id, brief))
		}
	}
	return ""
}

// numberType returns the key of npy.Types and the library's type in which a stored type is read, or "".
func (s *session) numberType(stored C.hid) (string, C.hid) {
	switch size := C.h5Tget_size(stored); C.h5Tget_class(stored) {
	case C.ENUMERATION: // h5py's booleans
		return s.numberType(s.keep(C.h5Tget_super(stored)))
	case C.FLOAT:
		// The library would take far longer to widen half precision.
		if size == 2 && C.h5Tget_ebias(stored) == 15 && C.h5Tget_order(stored) == C.h5Tget_order(native("FLOAT")) {
			return "f2", stored
		}
		if size <= 4 {
			return "f4", native("FLOAT")
		}
		return "f8", native("DOUBLE")
	case C.INTEGER:
		if !slices.Contains([]C.size_t{1, 2, 4}, size) {
			size = 8
		}
		if C.h5Tget_sign(stored) == 0 {
			return fmt.Sprint("u", size), native(fmt.Sprint("UINT", 8*size))
		}
		return fmt.Sprint("i", size), native(fmt.Sprint("INT", 8*size))
	}
	return "", -1
}

func (s *session) isText(stored C.hid) bool {
	if C.h5Tget_class(stored) == C.COMPOUND {
		stored = s.keep(C.h5Tget_member_type(stored, 0))
	}
	return C.h5Tget_class(stored) == C.STRING
}

func (s *session) isComplex(stored C.hid) bool {
	if C.h5Tget_class(stored) != C.COMPOUND {
		return false
	}
	part := s.keep(C.h5Tget_member_type(stored, 0))
	return C.h5Tget_class(part) == C.FLOAT && C.h5Tget_size(stored) == 2*C.h5Tget_size(part)
}

func native(name string) C.hid { return C.h5constant(cString("H5T_NATIVE_" + name + "_g")) }

func shapeOf(space C.hid) []int {
	var sides [mostAxes]C.hsize
	return ints(sides[:must(C.h5Sget_simple_extent_dims(space, &sides[0], nil))])
}

func ints(sides []C.hsize) []int {
	converted := make([]int, len(sides))
	for k, side := range sides {
		converted[k] = int(min(side, math.MaxInt))
	}
	return converted
}
