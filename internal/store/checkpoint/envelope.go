package checkpoint

import (
	"bufio"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"

	"dprg-mpi/internal/message/fault"
)

// Every file is the magic, the format as a uint32, a payload, and the CRC-32 of
// all that. Numbers are little-endian. The format also covers the order of the
// values in an spmd snapshot, and so each method's State.
//
// Format 2 added states that format 1 lacks, and changed none: dprgt-acc's under
// exact mixing is the one under Chebyshev mixing with more at its end.
// In format 3 an agent may hold only its rows of a method's state.
const magic = "DPRGCKPT"

// Format is the version of the checkpoints that this program writes. It reads all earlier ones.
const Format = 3

// seal writes the envelope around a payload.
func seal(w io.Writer, payload func(io.Writer) error) error {
	sum := crc32.NewIEEE()
	summed := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
	_, _ = summed.Write(binary.LittleEndian.AppendUint32([]byte(magic), Format)) // Flush reports.
	if err := payload(summed); err != nil {
		return err
	}
	if err := summed.Flush(); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

// unseal has read take the whole payload of a file, and returns the file's format.
// What was read is sound only if there is no error.
func unseal(path string, read func(payload io.Reader, size int64) error) (format int, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, fault.Input("cannot read the checkpoint: %w; %s", err, startAfresh)
	}
	defer file.Close() //nolint:errcheck // It is only read.
	sum := crc32.NewIEEE()
	summed, head := io.TeeReader(file, sum), make([]byte, len(magic)+4)
	if _, err := io.ReadFull(summed, head); err != nil || string(head[:len(magic)]) != magic {
		return 0, damaged(path)
	}
	if format = int(binary.LittleEndian.Uint32(head[len(magic):])); format < 1 || format > Format {
		return 0, fault.Input("%s has checkpoint format %d, and this program knows 1 to %d: use a newer dprg-mpi",
			path, format, Format)
	}
	info, err := file.Stat()
	if err != nil {
		return 0, damaged(path)
	}
	var stored uint32
	size := info.Size() - int64(len(head)) - crc32.Size
	if size < 0 || read(io.LimitReader(summed, size), size) != nil ||
		binary.Read(file, binary.LittleEndian, &stored) != nil || stored != sum.Sum32() {
		return 0, damaged(path)
	}
	return format, nil
}

const startAfresh = "restore it, or start afresh with --overwrite in place of --resume"

func damaged(path string) error {
	return fault.Input("the checkpoint file %s is damaged: its checksum or length is wrong; %s", path, startAfresh)
}
