// Package zipped reads from a zip archive: an array of NumPy's .npz, SciPy's sparse .npz, or a file of any other format.
package zipped

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/foreign"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
)

// Format is zip.
type Format struct {
	// Member inspects t.File, which is the member that was chosen.
	Member func(t *table.Table, options table.Options) error
}

// Recognizes implements table.Format. An archive within an archive is left to be refused.
func (Format) Recognizes(file stream.File, head []byte) bool {
	return (bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))) &&
		file.Compression == "" && file.Member.Name == ""
}

// archive is a table's file, open.
type archive struct {
	*table.Table
	members []*zip.File
}

// Inspect implements table.Format.
func (f Format) Inspect(t *table.Table, options table.Options) error {
	file, err := t.OpenUnpacked()
	if err != nil {
		return err
	}
	defer file.Close()
	directory, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return t.Errorf("the zip archive is truncated or damaged (%v); copy or download it again", err)
	}
	a := archive{t, slices.DeleteFunc(slices.Clone(directory.File), isClutter)}
	if err := foreign.RefuseArchive(t, a.names()); err != nil {
		return err
	}
	if a.has("format.npy") && a.has("shape.npy") && a.has("data.npy") {
		return a.adoptSparse()
	}
	member, err := a.choose(options.Dataset)
	if err != nil {
		return err
	}
	if t.File, err = a.locate(member); err != nil {
		return err
	}
	if err := t.Verify(); err != nil {
		return err
	}
	// The name has been used up, unless the archive holds nothing else.
	if a.find(options.Dataset) != nil {
		options.Dataset = ""
	}
	t.Noticef("read its member %s", phrase.Quote(member.Name))
	return f.Member(t, options)
}

// isClutter knows folders, and what archivers and authors add to data.
func isClutter(member *zip.File) bool {
	base := strings.ToLower(path.Base(member.Name))
	return member.Name == "" || strings.HasSuffix(member.Name, "/") || strings.HasPrefix(member.Name, "__MACOSX/") ||
		base == ".ds_store" || strings.HasPrefix(base, "readme") || strings.HasPrefix(base, "license")
}

func (a archive) names() (names []string) {
	for _, member := range a.members {
		names = append(names, member.Name)
	}
	return names
}

func (a archive) has(name string) bool { return a.find(name) != nil }

// find takes a member's name, with or without .npy, or else the last part of just one's.
func (a archive) find(name string) *zip.File {
	var byBase []*zip.File
	for _, member := range slices.Backward(a.members) { // A later member replaces an earlier one.
		if member.Name == name || member.Name == name+".npy" {
			return member
		}
		if path.Base(member.Name) == name {
			byBase = append(byBase, member)
		}
	}
	if len(byBase) == 1 {
		return byBase[0]
	}
	return nil
}

func (a archive) choose(wanted string) (*zip.File, error) {
	if member := a.find(wanted); member != nil {
		return member, nil
	}
	var members []*zip.File
	var candidates []container.Candidate
	for _, member := range a.members {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		candidate := container.Candidate{Name: name}
		if isArray {
			v, err := a.array(member)
			if _, unusable := errors.AsType[npy.Unusable](err); unusable && v.Type != "" && len(a.members) > 1 {
				candidate.Unusable = cmp.Or(map[byte]string{'c': container.Complex, 'O': "objects"}[v.Type[0]], "not numbers")
			}
			if err == nil || candidate.Unusable != "" {
				candidate.Shape = append([]int{}, v.Shape...)
			}
		}
		members, candidates = append(members, member), append(candidates, candidate)
	}
	// A file that is not an array may have datasets of its own.
	if wanted != "" && (len(members) != 1 || strings.HasSuffix(members[0].Name, ".npy")) {
		return nil, container.Absent(a.Table, wanted, candidates)
	}
	k, err := container.Choose(a.Table, candidates)
	if err != nil {
		return nil, err
	}
	return members[k], nil
}

// locate returns a member as a file.
func (a archive) locate(member *zip.File) (stream.File, error) {
	offset, err := member.DataOffset()
	f := stream.File{Path: a.Path, Size: int64(member.CompressedSize64), Member: stream.Member{
		Name: member.Name, Offset: offset, Size: int64(member.UncompressedSize64), CRC: member.CRC32,
	}}
	switch {
	case err != nil || f.Size < 0 || f.Member.Size < 0 || f.Size > a.Size-offset:
		return f, f.Errorf("the zip archive is truncated or damaged; copy or download it again")
	case member.Flags&1 != 0:
		return f, f.Errorf("is encrypted; unpack it with unzip %s", a.Path)
	case member.Method == zip.Deflate:
		f.Compression = stream.Zipped
	case member.Method != zip.Store:
		return f, f.Errorf("is packed by the zip method %d, which is not deflate; unpack it with 7z x %s",
			member.Method, a.Path)
	}
	return f, nil
}
