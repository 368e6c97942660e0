package parquet

import (
	"errors"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"dprg-mpi/internal/data/datafile/field"
)

// leaf is a column of the file. A list of numbers is one leaf, and as many columns of the table as it is long.
type leaf struct {
	Name     string
	Physical format.Type
	Size     int // of a value, or 0 where that varies
	Meaning  meaning
	Number   string        // a key of npy.Types, where the stored form has one
	Decimals int           // digits after the point
	Tick     time.Duration // the unit of a moment

	Defined  uint8 // the definition level of a value that is not null
	Repeated int   // how deep it lies in lists
	Width    int   // values in a row, or -1 where that varies
	Chunks   []chunk
	Parts    []leaf // of a column of Spark's vectors, which is no leaf of the file
}

type meaning int

const (
	number meaning = iota
	decimal
	moment
	text
	opaque // bytes without a meaning, such as a UUID
	null
)

// mostDepth is far beyond any real schema, and keeps levels within a byte.
const mostDepth = 100

var errSchema = errors.New("its schema is not a tree")

// leavesOf flattens a schema, which lists its tree depth first.
func leavesOf(schema []format.SchemaElement) ([]leaf, error) {
	if len(schema) == 0 {
		return nil, errSchema
	}
	w := walk{rest: schema[1:]}
	if !w.children(schema[0], leaf{}, 0) || len(w.rest) > 0 {
		return nil, errSchema
	}
	return w.leaves, nil
}

type walk struct {
	rest   []format.SchemaElement
	leaves []leaf
}

func (w *walk) children(parent format.SchemaElement, above leaf, depth int) bool {
	for range parent.NumChildren.V {
		if len(w.rest) == 0 || depth > mostDepth {
			return false
		}
		element, l := w.rest[0], above
		w.rest = w.rest[1:]
		repetition := element.RepetitionType.V
		if repetition != format.Required {
			l.Defined++
		}
		if repetition == format.Repeated {
			l.Repeated++
		}
		// The names within a list are formalities, as in "list.element", unless it holds records.
		if l.Repeated == 0 || depth == 0 || parent.NumChildren.V > 1 {
			l.Name = strings.TrimPrefix(l.Name+"."+field.Clean([]byte(element.Name)), ".")
		}
		if element.NumChildren.V > 0 {
			if !w.children(element, l, depth+1) {
				return false
			}
		} else if element.Type.Valid {
			if !l.adoptType(element) {
				return false
			}
			w.leaves = append(w.leaves, l)
		}
	}
	return true
}

func (l *leaf) adoptType(element format.SchemaElement) bool {
	switch l.Physical = element.Type.V; l.Physical {
	case format.Boolean:
		l.Size, l.Number = 1, "b1"
	case format.Int32:
		l.Size, l.Number = 4, "i4"
	case format.Int64:
		l.Size, l.Number = 8, "i8"
	case format.Float:
		l.Size, l.Number = 4, "f4"
	case format.Double:
		l.Size, l.Number = 8, "f8"
	case format.Int96:
		l.Size, l.Meaning = 12, moment
	case format.ByteArray:
		l.Meaning = text
	case format.FixedLenByteArray:
		if l.Size, l.Meaning = int(element.TypeLength.V), opaque; l.Size <= 0 {
			return false
		}
	default:
		return false
	}
	if element.ConvertedType.Valid {
		l.adoptConverted(element)
	}
	l.adoptLogical(element.LogicalType.Value)
	return l.Decimals >= 0 && l.Decimals <= 300
}

func (l *leaf) isInteger() bool { return l.Physical == format.Int32 || l.Physical == format.Int64 }

// adoptConverted takes the annotations of older writers.
func (l *leaf) adoptConverted(element format.SchemaElement) {
	switch element.ConvertedType.V {
	case deprecated.Decimal:
		l.adoptLogical(&format.DecimalType{Scale: element.Scale.V})
	case deprecated.Uint32, deprecated.Uint64:
		l.adoptLogical(&format.IntType{})
	case deprecated.Date:
		l.adoptMoment(24 * time.Hour)
	case deprecated.TimestampMillis, deprecated.TimeMillis:
		l.adoptMoment(time.Millisecond)
	case deprecated.TimestampMicros, deprecated.TimeMicros:
		l.adoptMoment(time.Microsecond)
	}
}

func (l *leaf) adoptLogical(logical format.LogicalTypeValue) {
	switch logical := logical.(type) {
	case *format.DecimalType:
		if l.isInteger() || l.Physical == format.ByteArray || l.Physical == format.FixedLenByteArray {
			l.Meaning, l.Decimals = decimal, int(logical.Scale)
		}
	case *format.IntType:
		if l.isInteger() && !logical.IsSigned {
			l.Number = "u" + l.Number[1:]
		}
	case *format.Float16Type:
		if l.Size == 2 {
			l.Meaning, l.Number = number, "f2"
		}
	case *format.DateType:
		l.adoptMoment(24 * time.Hour)
	case *format.TimestampType:
		l.adoptMoment(tickOf(logical.Unit))
	case *format.TimeType:
		l.adoptMoment(tickOf(logical.Unit))
	case *format.NullType:
		l.Meaning = null
	}
}

func (l *leaf) adoptMoment(tick time.Duration) {
	if l.isInteger() {
		l.Meaning, l.Tick = moment, tick
	}
}

func tickOf(unit format.TimeUnit) time.Duration {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.Millisecond
	case *format.MicroSeconds:
		return time.Microsecond
	}
	return time.Nanosecond
}
