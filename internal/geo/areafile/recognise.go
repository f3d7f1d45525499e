package areafile

import (
	"bytes"
	"errors"
)

var errCutOff = errors.New("the file is cut off")

func recognise(from source) (*drawing, error) {
	text, err := decodeText(from.data)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, errors.New("the file is empty")
	}
	if err := checkJSONSize(text); err != nil {
		return nil, err
	}
	d := new(drawing)
	return d, readGeoJSON(d, d.toUTF8(text, ""))
}
