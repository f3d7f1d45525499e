package shapefile

import (
	"bytes"
	"encoding/binary"
	"strings"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// attributes is a shapefile's dBASE table. It gives only names and roles, so a missing or broken one is an empty table.
type attributes struct {
	rows     []byte
	rowBytes int
	fields   []textField
	decode   func([]byte) []byte
}

type textField struct {
	key        string
	start, end int
}

func readAttributes(d *drawing.Drawing, from drawing.Source) attributes {
	const descriptorBytes, endOfDescriptors, mostFields = 32, '\r', 255
	data, err := from.Sibling(".dbf")
	if err != nil {
		d.Note("the polygons have no names, since the .dbf file was not read: %v", err)
	}
	if len(data) < descriptorBytes {
		return attributes{decode: bytes.Clone}
	}
	header := data[:min(len(data), int(binary.LittleEndian.Uint16(data[8:])))]
	table := attributes{rows: data[len(header):], rowBytes: int(binary.LittleEndian.Uint16(data[10:]))}
	start := 1 // after the mark of a deleted row
	for at := descriptorBytes; at+descriptorBytes <= len(header) && header[at] != endOfDescriptors; at += descriptorBytes {
		key, _, _ := bytes.Cut(header[at:at+11], []byte{0})
		end := start + int(header[at+16])
		if header[at+11] == 'C' && start < end && end <= table.rowBytes && len(table.fields) < mostFields {
			table.fields = append(table.fields, textField{string(key), start, end})
		}
		start = end
	}
	page := codePage(from, data[29])
	table.decode = func(text []byte) []byte { return d.ToUTF8(text, page) }
	return table
}

// codePage names the table's encoding, from the .cpg file or else the table's own language byte.
func codePage(from drawing.Source, language byte) string {
	declared, _ := from.Sibling(".cpg") // without it the language byte serves
	page := strings.TrimPrefix(strings.ToLower(cite.OneLine(string(declared[:min(len(declared), 40)]))), "ansi ")
	switch {
	case page == "":
		return map[byte]string{
			0x03: "cp1252", 0x57: "cp1252", 0x26: "866", 0x65: "866", 0xc8: "cp1250", 0xc9: "cp1251",
			0xca: "cp1254", 0xcb: "cp1253", 0x13: "shift_jis", 0x4d: "gbk",
		}[language]
	case strings.HasPrefix(page, "125"):
		return "cp" + page
	case strings.HasPrefix(page, "8859"):
		return "iso-8859-" + strings.TrimLeft(page[4:], "-_")
	}
	return page
}

// row returns a record's text fields, in the table's encoding, and whether it was deleted.
func (t attributes) row(record int) (keys, values []string, deleted bool) {
	if t.rowBytes == 0 || record >= len(t.rows)/t.rowBytes {
		return nil, nil, false
	}
	row := t.rows[record*t.rowBytes:]
	keys, values = make([]string, len(t.fields)), make([]string, len(t.fields))
	for i, field := range t.fields {
		keys[i], values[i] = field.key, string(bytes.Trim(row[field.start:field.end], " \x00"))
	}
	return keys, values, row[0] == '*'
}
