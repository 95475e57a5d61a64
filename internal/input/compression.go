package input

import (
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// A compressed file may expand to freeExpansion bytes at any ratio, and beyond
// that to maxRatio times what has been consumed of it. Real inputs stay under
// 50 to 1, and a bomb is caught after a few megabytes instead of at MaxSize.
const (
	freeExpansion = 16 << 20
	maxRatio      = 200
	maxWindow     = 128 << 20
)

// decompress returns data itself unless it starts like a compressed file.
func decompress(data []byte) ([]byte, error) {
	var (
		source   = bytes.NewReader(data)
		format   string
		r        io.Reader
		err      error
		expected = 4 * len(data)
	)
	switch {
	case hasPrefix(data, "\x1f\x8b"):
		format = "gzip"
		r, err = gzip.NewReader(source)
		if len(data) >= 4 { // RFC 1952, 2.3.1: ISIZE
			expected = int(min(binary.LittleEndian.Uint32(data[len(data)-4:]), MaxSize))
		}
	case hasPrefix(data, "BZh") && len(data) > 4 && (data[4] == 0x31 || data[4] == 0x17):
		format, r = "bzip2", bzip2.NewReader(source)
	case hasPrefix(data, "\xfd7zXZ\x00"):
		format = "xz"
		// The xz package takes an end between two blocks for a proper one.
		if !bytes.HasSuffix(bytes.TrimRight(data, "\x00"), []byte("YZ")) {
			return nil, damaged(format, io.ErrUnexpectedEOF)
		}
		r, err = xz.ReaderConfig{DictCap: maxWindow}.NewReader(source)
	case hasPrefix(data, "\x28\xb5\x2f\xfd"), hasPrefix(data, "\x50\x2a\x4d\x18"):
		format = "zstd"
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)); err == nil {
			defer decoder.Close()
		}
		r = decoder
	default:
		return data, nil
	}
	if err != nil {
		return nil, damaged(format, err)
	}
	text, err := readAll(r, min(expected, freeExpansion, maxRatio*len(data)), func(total int) error {
		if consumed := len(data) - source.Len(); total > freeExpansion && total/maxRatio > consumed {
			return Errorf("the %s data expands more than %d times, like a decompression bomb", format, maxRatio).
				WithHint("if the file is sound, decompress it first")
		}
		return nil
	})
	if err != nil {
		return nil, damaged(format, err)
	}
	return text, nil
}

func damaged(format string, err error) error {
	var ours *Error
	switch {
	case errors.As(err, &ours):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return Errorf("the %s file is cut off", format).WithHint("download or copy it again")
	}
	return Errorf("the %s file is damaged or cut off: %w", format, err).WithHint("download or copy it again")
}

func hasPrefix(data []byte, prefix string) bool {
	return len(data) >= len(prefix) && string(data[:len(prefix)]) == prefix
}
