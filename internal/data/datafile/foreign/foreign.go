// Package foreign names the formats that are not read, each with a way to convert it.
package foreign

import (
	"bytes"
	"os"
	"path"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
)

// kind is a format and what to do about it. FILE in the remedy stands for the path.
type kind struct {
	begins       func(head []byte) bool
	name, remedy string
}

func at(offset int, magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		return offset <= len(head) &&
			slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(head[offset:], []byte(magic)) })
	}
}

func python(program string) string { return `convert it with python -c "` + program + `"` }

func pandas(read string) string {
	return python("import pandas; pandas." + read + ".to_csv('data.csv', index=False)")
}

func rscript(program string) string { return `convert it with Rscript -e "` + program + `"` }

func plink(input string) string { return "convert it with plink2 " + input + " --make-bed --out data" }

var kinds = []kind{
	{at(0, "MATLAB 5.0 MAT", "MATLAB 7.3 MAT"), "a MATLAB file that is truncated or damaged", "copy or download it again"},
	{at(0, "# Created by Octave"), "Octave text",
		`convert it with octave --eval "load FILE; dlmwrite('data.csv', NAME, 'precision', 17)"`},
	{at(0, "\x89HDF"), "an HDF5 file that is truncated, or was copied as text",
		"copy or download it again, in binary mode"},
	{at(0, "\x0e\x03\x13\x01"), "an HDF4 file", "convert it with h4toh5 FILE data.h5"},
	{isGRIB, "a GRIB file", "convert it with cdo -f nc4 copy FILE data.nc"},
	{at(0, "SIMPLE  =  "), "a FITS file",
		python("import numpy, astropy.io.fits as f; numpy.save('data.npy', f.getdata('FILE'))")},
	{isPickle, "a Python pickle", "if you trust it, " +
		python("import numpy, pandas; numpy.save('data.npy', numpy.asarray(pandas.read_pickle('FILE'), float))")},
	{at(0, "X\n\x00\x00\x00\x02", "X\n\x00\x00\x00\x03"), "an R object (.rds)",
		rscript("write.csv(as.matrix(readRDS('FILE')), 'data.csv')")},
	{at(0, "RDX2\n", "RDX3\n", "RDA2\n", "RDA3\n"), "an R workspace (.RData)",
		rscript("write.csv(as.matrix(get(load('FILE')[1])), 'data.csv')")},
	{at(0, "ARROW1\x00", "FEA1\x00"), "a Feather or Arrow file",
		python("import pandas; pandas.read_feather('FILE').to_parquet('data.parquet')")},
	{at(0, "\xff\xff\xff\xff"), "an Arrow stream, or other binary data",
		python("import pyarrow as a, pyarrow.parquet as p; p.write_table(a.ipc.open_stream('FILE').read_all(), " +
			"'data.parquet')")},
	{at(0, "PARE\x15"), "an encrypted Parquet file", "write it again without encryption"},
	{isORC, "an ORC file", python("import pandas; pandas.read_orc('FILE').to_parquet('data.parquet')")},
	{at(0, "Obj\x01"), "an Avro file", python("import polars; polars.read_avro('FILE').write_parquet('data.parquet')")},
	{at(0, "SQLite format 3\x00"), "an SQLite database",
		`convert it with sqlite3 -header -csv FILE "select * from NAME" > data.csv`},
	{at(0, "\xd0\xcf\x11\xe0"), "an Excel workbook (.xls)", spreadsheet},
	{at(0, "<stata_dta>"), "a Stata file", pandas("read_stata('FILE')")},
	{at(0, "$FL2@(#)", "$FL3@(#)"), "an SPSS file", pandas("read_spss('FILE')")},
	{at(12, "\xc2\xea\x81\x60\xb3\x14\x11\xcf"), "a SAS file", pandas("read_sas('FILE', format='sas7bdat')")},
	{at(0, "HEADER RECORD*******LIB"), "a SAS transport file", pandas("read_sas('FILE', format='xport')")},
	{isSafetensors, "a safetensors file",
		python("import numpy, safetensors.numpy as s; numpy.savez('data.npz', **s.load_file('FILE'))")},
	{at(0, "\x6c\x1b\x00"), "a PLINK .bed file that is stored person by person", plink("--bfile PREFIX")},
	{at(0, "\x6c\x1b"), "a PLINK 2 .pgen file", plink("--pfile PREFIX")},
	{at(0, "##fileformat=VCF"), "a VCF file", plink("--vcf FILE")},
	{at(0, "BCF\x02"), "a BCF file", plink("--bcf FILE")},
	{at(344, "n+1\x00"), "a NIfTI image",
		python("import numpy, nibabel; numpy.save('data.npy', nibabel.load('FILE').get_fdata().T)")},
	{at(0, "\x89PNG", "\xff\xd8\xff", "II*\x00", "MM\x00*"), "an image",
		python("import numpy, PIL.Image as i; numpy.save('data.npy', i.open('FILE'))")},
	{at(0, "%PDF-"), "a PDF document", "get the table as CSV"},
	{at(257, "ustar\x00", "ustar  \x00"), "a tar archive", "unpack it with tar -xf FILE, and name the file in it"},
	{at(0, "PK\x03\x04"), "a zip archive that is itself packed", "unpack it once"},
	{at(0, "7z\xbc\xaf\x27\x1c", "Rar!\x1a\x07"), "a 7z or RAR archive", "unpack it with 7z x FILE"},
	{at(0, "\x04\x22\x4d\x18"), "compressed with LZ4", "unpack it with lz4 -d FILE data"},
	{at(0, "\x5d\x00\x00"), "compressed with the old LZMA format", "unpack it with xz -dc FILE > data"},
	{at(0, "\x1f\x9d"), "compressed with compress (.Z)", "unpack it with gzip -dc FILE > data"},
	{at(0, "\x1f\x8b"), "gzipped twice", "gunzip it once"},
	{func(head []byte) bool { return stream.CompressionOf(head) != "" }, "compressed twice", "unpack it once"},
	{at(0, "\xff\xfe\x00\x00", "\x00\x00\xfe\xff"), "UTF-32 text",
		"save it as UTF-8, as with iconv -f utf-32 -t utf-8 FILE > data.csv"},
	{at(0, "version https://git-lfs"), "a Git LFS pointer", "fetch the data with git lfs pull"},
}

var spreadsheet = "save the sheet as CSV, or " + pandas("read_excel('FILE')")

// isPickle knows the protocols from 2 on. Their first byte is the euro sign in Windows-1252.
func isPickle(head []byte) bool {
	return len(head) > 2 && head[0] == 0x80 && head[1] >= 2 && head[1] <= 5
}

// These magic words can begin text too, so what follows them is looked at.
func isGRIB(head []byte) bool { return at(0, "GRIB")(head) && at(7, "\x01", "\x02")(head) }
func isORC(head []byte) bool  { return at(0, "ORC")(head) && bytes.IndexByte(head, 0) >= 0 }

func isSafetensors(head []byte) bool { return at(4, "\x00\x00\x00\x00{\"")(head) }

// Format is every kind in the list.
type Format struct{}

func find(head []byte) int {
	return slices.IndexFunc(kinds, func(k kind) bool { return k.begins(head) })
}

// Recognizes implements table.Format.
func (Format) Recognizes(_ stream.File, head []byte) bool { return find(head) >= 0 }

// Inspect implements table.Format, by refusing.
func (Format) Inspect(t *table.Table, _ table.Options) error {
	head, err := t.Head(table.HeadSize)
	if err != nil {
		return err
	}
	k := find(head)
	if k < 0 {
		return t.Errorf("changed while it was read")
	}
	return refuse(t.File, kinds[k].name, kinds[k].remedy)
}

// RefuseArchive refuses a zip archive whose members show it to be a document of some other format.
func RefuseArchive(t *table.Table, members []string) error {
	for _, member := range members {
		switch base := path.Base(member); {
		case strings.HasPrefix(member, "xl/workbook."):
			return refuse(t.File, "an Excel workbook (.xlsx)", spreadsheet)
		case member == "content.xml" && slices.Contains(members, "mimetype"):
			return refuse(t.File, "an OpenDocument file (.ods)", spreadsheet)
		case base == "data.pkl" && slices.Contains(members, path.Dir(member)+"/version"):
			return refuse(t.File, "a PyTorch file",
				python("import numpy, torch; numpy.save('data.npy', torch.load('FILE').numpy())"))
		case base == ".zarray" || base == "zarr.json":
			return refuse(t.File, "a Zarr store", zarr)
		}
	}
	return nil
}

var zarr = python("import numpy, zarr; numpy.save('data.npy', zarr.open('FILE')[:])") +
	", or for AnnData with anndata.read_zarr and write_h5ad"

// RefuseFolder refuses a directory whose files show it to be a data set. For any other path it returns nil.
func RefuseFolder(folder string) error {
	f := stream.File{Path: folder}
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		switch name := file.Name(); {
		case name == ".zarray" || name == ".zgroup" || name == "zarr.json":
			return refuse(f, "a Zarr store", zarr)
		case strings.HasPrefix(name, "matrix.mtx"):
			return refuse(f, "a 10x Genomics folder",
				"name the .h5 file that came with it, or give "+path.Join(folder, name)+" with --transpose")
		}
	}
	return nil
}

func refuse(f stream.File, name, remedy string) error {
	// A member has no path that another program could open.
	if f.Member.Name != "" {
		return f.Errorf("is %s; unzip it, then %s", name, remedy)
	}
	return f.Errorf("is %s; %s", name, strings.ReplaceAll(remedy, "FILE", f.Path))
}
