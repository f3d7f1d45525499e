package sonar

import (
	"bytes"
	"image"
	"image/png"
)

// EncodeThumbnail returns a thumbnail as a PNG file, or nil if there is no picture.
func EncodeThumbnail(picture *image.Gray) []byte {
	var file bytes.Buffer
	if picture == nil || png.Encode(&file, picture) != nil {
		return nil
	}
	return file.Bytes()
}
