package sonar

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"slices"
	"strconv"
)

// A thumbnail's file gives its scale in PNG's sCAL chunk, which holds a unit and then a pixel's width and height as
// text. Shoal puts the chunk straight after the file's header.
const (
	pngHeaderBytes = 33
	scaleInMetres  = "sCAL\x01"
)

// EncodeThumbnail returns a thumbnail as a PNG file, or nil if there is no picture. The pixel's size is in metres,
// and is 0 if unknown.
func EncodeThumbnail(picture *image.Gray, pixelSize float64) []byte {
	var file bytes.Buffer
	if picture == nil || png.Encode(&file, picture) != nil {
		return nil
	}
	if pixelSize <= 0 {
		return file.Bytes()
	}
	scale := fmt.Appendf(nil, "%s%.5g\x00%.5[2]g", scaleInMetres, pixelSize)
	chunk := binary.BigEndian.AppendUint32(nil, uint32(len(scale)-len("sCAL")))
	chunk = binary.BigEndian.AppendUint32(append(chunk, scale...), crc32.ChecksumIEEE(scale))
	return slices.Insert(file.Bytes(), pngHeaderBytes, chunk...)
}

// DecodeThumbnail is the inverse of EncodeThumbnail. The picture is nil if the file is not a thumbnail.
func DecodeThumbnail(file []byte) (picture *image.Gray, pixelSize float64) {
	decoded, _ := png.Decode(bytes.NewReader(file))
	picture, isGrey := decoded.(*image.Gray)
	if !isGrey {
		return nil, 0
	}
	const lengthBytes = 4
	if scale, found := bytes.CutPrefix(file[pngHeaderBytes+lengthBytes:], []byte(scaleInMetres)); found {
		width, _, _ := bytes.Cut(scale, []byte{0})
		pixelSize, _ = strconv.ParseFloat(string(width), 64) // 0 is an unknown size
	}
	return picture, pixelSize
}
