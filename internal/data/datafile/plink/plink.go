// Package plink reads the genotypes of PLINK 1's .bed file, with the variants of its .bim and the people of its .fam.
// A row is a person and a column is a variant. A value counts the copies of allele 1, as plink --recode A does.
package plink

import (
	"bufio"
	"bytes"
	"encoding/gob"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// magic ends with the mark of a file that is stored variant by variant, as all are since PLINK 0.99.
const magic = "\x6c\x1b\x01"

// Format is .bed.
type Format struct{}

// content is table.Dense and table.Labelled.
type content struct {
	People   stream.File // the .fam
	Families bool        // whether a person's id is unique only together with the family's
}

func init() { gob.Register(&content{}) }

// Recognizes implements table.Format.
func (Format) Recognizes(_ stream.File, head []byte) bool {
	return bytes.HasPrefix(head, []byte(magic))
}

// Inspect implements table.Format.
func (Format) Inspect(t *table.Table, options table.Options) (err error) {
	if t.Member.Name != "" {
		return t.Errorf("is a PLINK .bed file, which needs its .bim and .fam beside it; unzip all three")
	}
	c := &content{}
	if c.People, err = companion(t, ".fam"); err != nil {
		return err
	}
	variants, err := companion(t, ".bim")
	if err != nil {
		return err
	}
	people, err := c.countPeople()
	if err != nil {
		return err
	}
	if err := adoptVariants(t, variants); err != nil {
		return err
	}
	file, err := t.OpenUnpacked()
	if err != nil {
		return err
	}
	defer file.Close()
	if size := int64(len(magic) + len(t.Names)*bytesFor(people)); size != file.Size() || t.Names == nil {
		return t.Errorf("has %d bytes, where the %s of %s and the %s of %s need %d; "+
			"one of the three files is truncated, or belongs to another set", file.Size(),
			phrase.Count(people, "person", "people"), c.People.Path,
			phrase.Count(len(t.Names), "variant", "variants"), variants.Path, size)
	}
	t.Format, t.Content, t.Genotypes, t.LabelName = "PLINK .bed", c, true, "IID"
	if c.Families {
		t.LabelName = "FID_IID"
	}
	if t.Compression == "" {
		t.ColumnRun = 1
	}
	if err := t.SetShape(float64(people), float64(len(t.Names))); err != nil {
		return err
	}
	if options.Alleles == nil || len(options.Alleles) != len(options.Expected) {
		return nil
	}
	return t.CountAlleles(t.Find(options.Expected), options.Alleles, "the model")
}

func bytesFor(people int) int { return (people + 3) / 4 }

// packings are the endings that a file of a set may have after its own.
var packings = []string{"", ".gz", ".zst", ".xz", ".bz2"}

// split returns the name that the files of a set share, and which of them this is.
func split(path string) (prefix, ending string) {
	if ending = filepath.Ext(path); slices.Contains(packings, ending) {
		path = strings.TrimSuffix(path, ending)
	}
	return strings.TrimSuffix(path, filepath.Ext(path)), filepath.Ext(path)
}

// find returns path with the packing under which it exists, or "".
func find(path string) string {
	for _, packing := range packings {
		if _, err := os.Stat(path + packing); !errors.Is(err, os.ErrNotExist) {
			return path + packing
		}
	}
	return ""
}

func companion(t *table.Table, ending string) (stream.File, error) {
	prefix, _ := split(t.Path)
	if path := find(prefix + ending); path != "" {
		return stream.Probe(path)
	}
	return stream.File{}, t.Errorf("is a PLINK .bed file, and %s is missing; put the .bim and the .fam beside it, "+
		"under the same name", prefix+ending)
}

// IsCompanion tells whether PLINK wrote a file along with a .bed that lies beside it.
func IsCompanion(path string) bool {
	prefix, ending := split(path)
	return slices.Contains([]string{".bim", ".fam", ".log", ".nosex", ".hh"}, ending) && find(prefix+".bed") != ""
}

// eachLine visits the fields of every line that is not blank. There are at least so many as the layout names.
func eachLine(f stream.File, layout []string, visit func(fields [][]byte)) error {
	in, err := f.Open(0)
	if err != nil {
		return err
	}
	defer in.Close()
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, 1<<26) // An allele may be a long insertion.
	var fields [][]byte
	for number := 1; lines.Scan(); number++ {
		fields = slices.AppendSeq(fields[:0], bytes.FieldsSeq(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff"))))
		if len(fields) >= len(layout) {
			visit(fields)
		} else if len(fields) > 0 {
			return f.Errorf("line %d has %s, and needs %s; write the set again with plink2 --make-bed",
				number, phrase.Count(len(fields), "field", "fields"), phrase.List(layout))
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return f.Errorf("is not lines of text; write the set again with plink2 --make-bed")
	}
	return lines.Err()
}

// The fields that PLINK cannot do without. A .bim usually has centimorgans after the id.
var (
	famLayout = []string{"a family id", "a person's id"}
	bimLayout = []string{"a chromosome", "an id", "a position", "allele 1", "allele 2"}
)

func (c *content) countPeople() (count int, err error) {
	seen := map[string]bool{}
	err = eachLine(c.People, famLayout, func(fields [][]byte) {
		seen[string(fields[1])] = true
		count++
	})
	c.Families = len(seen) < count
	return count, err
}

// RowLabels implements table.Labelled.
func (c *content) RowLabels(_ *table.Table, first, count int) (labels []string, err error) {
	row := 0
	err = eachLine(c.People, famLayout, func(fields [][]byte) {
		if row++; row <= first || row > first+count {
			return
		}
		if c.Families {
			fields[1] = bytes.Join(fields[:2], []byte("_"))
		}
		labels = append(labels, field.Clean(fields[1]))
	})
	if err == nil && len(labels) < count {
		err = c.People.Errorf("changed while it was read")
	}
	return labels, err
}

// notAutosome matches the sex chromosomes and the mitochondria, by name and by their numbers in humans.
var notAutosome = regexp.MustCompile(`(?i)^(chr)?(x|y|mt?|2[346])$`)

// adoptVariants names the columns. A variant without an id is named by its place and its alleles, sorted.
func adoptVariants(t *table.Table, bim stream.File) error {
	var chromosome string
	var others []string
	err := eachLine(bim, bimLayout, func(fields [][]byte) {
		id, a := fields[1], &t.Alleles
		a.Counted, a.Other = append(a.Counted, string(fields[len(fields)-2])), append(a.Other, string(fields[len(fields)-1]))
		if string(id) == "." {
			slices.SortFunc(fields[len(fields)-2:], bytes.Compare)
			id = bytes.Join(append([][]byte{fields[0]}, fields[len(fields)-3:]...), []byte(":"))
		}
		if t.Names = append(t.Names, field.Clean(id)); string(fields[0]) != chromosome {
			if chromosome = string(fields[0]); notAutosome.MatchString(chromosome) && !slices.Contains(others, chromosome) {
				others = append(others, chromosome)
			}
		}
	})
	if others != nil {
		t.Noticef("the variants of chromosome %s were kept, while plink2 --pca leaves them out in humans; "+
			"plink2 --autosome-par --write-snplist lists the rest for --columns-from", phrase.List(others))
	}
	return err
}
