package checkpoint

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"

	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/store/durable"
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

func writeFile(path string, payload []byte) error {
	data := append(binary.LittleEndian.AppendUint32([]byte(magic), Format), payload...)
	data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	return durable.Write(durable.File{Path: path, Write: func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}})
}

func readFile(path string) (payload []byte, format int, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, fault.Input("cannot read the checkpoint: %w; %s", err, startAfresh)
	}
	head, end := len(magic)+4, len(data)-4
	if end < head || !bytes.HasPrefix(data, []byte(magic)) {
		return nil, 0, damaged(path)
	}
	if format = int(binary.LittleEndian.Uint32(data[len(magic):])); format < 1 || format > Format {
		return nil, 0, fault.Input("%s has checkpoint format %d, and this program knows 1 to %d: use a newer dprg-mpi",
			path, format, Format)
	}
	if binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, 0, damaged(path)
	}
	return data[head:end], format, nil
}

const startAfresh = "restore it, or start afresh with --overwrite in place of --resume"

func damaged(path string) error {
	return fault.Input("the checkpoint file %s is damaged: its checksum or length is wrong; %s", path, startAfresh)
}
