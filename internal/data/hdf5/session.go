package hdf5

// #cgo LDFLAGS: -ldl
// #include <stdlib.h>
// #include "library.h"
import "C"

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"unsafe"

	"dprg-mpi/internal/node/memory"
)

// session is a helper's hold on the library. All of it runs on the main thread.
type session struct {
	loaded  bool
	file    C.hid
	opened  os.FileInfo
	handles []C.hid // to be closed when the request has been answered
	buffer  []byte
}

// failure unwinds a request from the call that failed, so that the next call does not erase the library's reason.
type failure struct{ error }

func (s *session) answer(q request) (r reply, payload []byte) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			r, payload = reply{Failure: cause.Error()}, nil
		default:
			panic(cause)
		}
	}()
	s.open(q.File)
	switch q.Task {
	case list:
		r.Strings = s.paths()
	case describe:
		r.Object = s.describe(q.Path, q.Attributes)
	case numbers:
		payload = s.numbers(q)
	case texts:
		r.Strings = s.texts(q)
	}
	for _, handle := range slices.Backward(s.handles) {
		C.h5Idec_ref(handle)
	}
	s.handles = s.handles[:0]
	return r, payload
}

func must[T C.int | C.hid](result T) T {
	if result >= 0 {
		return result
	}
	switch reason := printable(C.GoString(C.h5reason())); {
	case strings.HasPrefix(reason, "truncated file"):
		fail("the file is truncated; copy or download it again")
	case strings.Contains(reason, "already open for write"):
		fail("is still being written, or its writer did not close it; wait for the writer, or run h5clear -s on it")
	case strings.Contains(reason, "errno = "):
		fail("cannot be read: %s", reason)
	default:
		panic(failure{damaged(reason)})
	}
	return result
}

func fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

// printable guards the terminal, since the library quotes from the file.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return ' '
		}
		return r
	}, text)
}

// keep checks a new handle, and has it closed at the end of the request.
func (s *session) keep(handle C.hid) C.hid {
	s.handles = append(s.handles, must(handle))
	return handle
}

func cString(text string) *C.char { return (*C.char)(unsafe.Pointer(&append([]byte(text), 0)[0])) }

// LibraryVariable names libhdf5's file, for where the dynamic loader does not find it.
const LibraryVariable = "DPRG_MPI_HDF5"

// NoLibrary begins the error of a machine without HDF5.
const NoLibrary = "is an HDF5 file, and reading it needs libhdf5"

func load() {
	names := []string{os.Getenv(LibraryVariable)}
	if names[0] == "" {
		names = nil
		// Without a development package there is only the name with a version.
		for _, version := range []string{"", ".320", ".310", ".200", ".103", ".102", ".101", ".100"} {
			names = append(names, "libhdf5.so"+version, "libhdf5_serial.so"+version)
		}
	}
	var why string
	for _, name := range names {
		problem := C.h5load(cString(name))
		if problem == nil {
			return
		}
		if text := C.GoString(problem); why == "" || !strings.HasPrefix(text, name+": cannot open") {
			why = text
		}
	}
	fail("%s 1.10 or later (%s); run module load hdf5 or apt-get install libhdf5-dev, or set %s to the library's path",
		NoLibrary, why, LibraryVariable)
}

// open keeps the last file open for as long as it is unchanged.
func (s *session) open(f File) {
	if !s.loaded {
		load()
		s.loaded = true
	}
	info, err := os.Stat(f.Path)
	if err != nil {
		fail("cannot be read: %v", err)
	}
	if s.opened != nil {
		if os.SameFile(info, s.opened) && info.Size() == s.opened.Size() && info.ModTime().Equal(s.opened.ModTime()) {
			return
		}
		C.h5Idec_ref(s.file)
	}
	var access C.hid
	if f.Nameless {
		// The usual driver insists on resolving links.
		access = s.keep(C.h5Pcreate(C.h5constant(cString("H5P_CLS_FILE_ACCESS_ID_g"))))
		must(C.h5Pset_fapl_stdio(access))
	}
	s.file, s.opened = must(C.h5Fopen(cString(f.Path), 0, access)), info
}

var visited []string

//export notePath
func notePath(name *C.char) C.int {
	if visited = append(visited, C.GoString(name)); len(visited) == MostPaths {
		return 1
	}
	return 0
}

func (s *session) paths() []string {
	visited = nil
	must(C.h5visit(s.file))
	return visited
}

// read reads the box of a request as the given type.
func (s *session) read(dataset, as C.hid, q request, dst []byte) {
	space, start, count := s.keep(C.h5Dget_space(dataset)), sizes(q.Start), sizes(q.Count)
	if len(shapeOf(space)) != len(count) {
		fail("changed while it was read")
	}
	must(C.h5Sselect_hyperslab(space, 0, &start[0], nil, &count[0], nil))
	box := s.keep(C.h5Screate_simple(C.int(len(count)), &count[0], nil))
	must(C.h5Dread(dataset, as, box, space, 0, unsafe.Pointer(&dst[0])))
}

func (s *session) numbers(q request) []byte {
	dataset := s.keep(C.h5Oopen(s.file, cString(q.Path), 0))
	_, as := s.numberType(s.keep(C.h5Dget_type(dataset)))
	if float64(C.h5Tget_size(as))*product(q.Count) != float64(q.Bytes) {
		fail("changed while it was read")
	}
	if q.Bytes > len(s.buffer) {
		s.buffer = memory.Make[byte](q.Bytes)
	}
	s.read(dataset, as, q, s.buffer)
	return s.buffer[:q.Bytes]
}

func (s *session) texts(q request) []string {
	dataset := s.keep(C.h5Oopen(s.file, cString(q.Path), 0))
	as := s.keep(C.h5Dget_type(dataset))
	text := as
	if C.h5Tget_class(as) == C.COMPOUND {
		name := C.h5Tget_member_name(as, 0)
		defer C.h5free_memory(unsafe.Pointer(name))
		text = s.keep(C.h5Tget_member_type(as, 0))
		as = s.keep(C.h5Tcreate(C.COMPOUND, C.h5Tget_size(text)))
		must(C.h5Tinsert(as, name, 0, text))
	}
	return decodeStrings(text, q.Count[0], func(dst []byte) { s.read(dataset, as, q, dst) })
}

// decodeStrings returns the n strings that read stores, which are of a fixed length or else pointers.
func decodeStrings(text C.hid, n int, read func(dst []byte)) []string {
	size, variable := int(C.h5Tget_size(text)), must(C.h5Tis_variable_str(text)) > 0
	stored, all := make([]byte, n*size), make([]string, 0, n)
	read(stored)
	for item := range slices.Chunk(stored, size) {
		if variable {
			pointer := *(*unsafe.Pointer)(unsafe.Pointer(&item[0]))
			all = append(all, C.GoString((*C.char)(pointer)))
			C.h5free_memory(pointer)
		} else {
			value, _, _ := strings.Cut(string(item), "\x00")
			all = append(all, value)
		}
	}
	return all
}

func sizes(sides []int) []C.hsize {
	converted := make([]C.hsize, len(sides))
	for k, side := range sides {
		converted[k] = C.hsize(side)
	}
	return converted
}
