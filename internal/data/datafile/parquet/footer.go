package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// footer is what is needed of format.FileMetaData, which takes ten times the memory for a wide table.
type footer struct {
	Schema []format.SchemaElement `thrift:"2,required"`
	Rows   int64                  `thrift:"3,required"`
	Groups []struct {
		Columns []struct {
			File  string `thrift:"1,optional"`
			Chunk chunk  `thrift:"3,optional"`
		} `thrift:"1,required"`
		Rows int64 `thrift:"3,required"`
	} `thrift:"4,required"`
	Notes []struct {
		Key   string `thrift:"1,required"`
		Value string `thrift:"2,optional"`
	} `thrift:"5,optional"`
}

// chunk is one column of one group of rows.
type chunk struct {
	Type       format.Type             `thrift:"1,required"`
	Codec      format.CompressionCodec `thrift:"4,required"`
	Values     int64                   `thrift:"5,required"`
	Size       int64                   `thrift:"7,required"`
	Data       int64                   `thrift:"9,required"`
	Dictionary int64                   `thrift:"11,optional"`
}

// start is the offset of the first page. Writers put 0 for a page that is not there.
func (c chunk) start() int64 {
	if c.Dictionary > 0 && (c.Dictionary < c.Data || c.Data == 0) {
		return c.Dictionary
	}
	return c.Data
}

func readFooter(t *table.Table, file *stream.Unpacked) (*footer, error) {
	var tail [8]byte
	if _, err := file.ReadAt(tail[:], max(0, file.Size()-8)); err != nil || string(tail[4:]) != magic {
		return nil, t.Errorf("the Parquet file is truncated, or is still being written; copy or download it again")
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > file.Size()-12 {
		return nil, damaged(t, errors.New("its footer is longer than the file"))
	}
	if err := memory.Check("the footer of "+t.Path, 4*float64(size)); err != nil {
		return nil, err
	}
	stored := make([]byte, size)
	if _, err := file.ReadAt(stored, file.Size()-8-size); err != nil {
		return nil, t.Explain(err)
	}
	f := &footer{}
	if _, err := decodeThrift(stored, f); err != nil {
		return nil, damaged(t, errors.New("its footer cannot be decoded"))
	}
	return f, nil
}

func damaged(t *table.Table, cause error) error {
	return t.Errorf("the Parquet file is damaged (%v); copy, download or write it again", cause)
}

// decodeThrift returns how much of stored it took.
func decodeThrift(stored []byte, into any) (n int, err error) {
	defer survive(&err)
	in := bounded{new(thrift.CompactProtocol).NewReaderFromBytes(stored), len(stored)}
	err = thrift.NewDecoder(in).Decode(into)
	return in.BytesRead(), err
}

// survive is deferred around the library, which indexes by what the file says.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

// bounded keeps the decoder from allocating whatever length a list claims.
type bounded struct {
	thrift.BytesReader
	size int
}

func (b bounded) ReadList() (thrift.List, error) {
	list, err := b.BytesReader.ReadList()
	if err == nil && (int(list.Size) > b.size-b.BytesRead() || memory.Check("", 128*float64(list.Size)) != nil) {
		err = io.ErrUnexpectedEOF
	}
	return list, err
}

// Discard is how the decoder skips, which it finds by a type assertion.
func (b bounded) Discard(n int) (int, error) {
	return b.BytesReader.(interface{ Discard(int) (int, error) }).Discard(n)
}
