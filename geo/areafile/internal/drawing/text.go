package drawing

import (
	"bytes"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// DecodeText undoes UTF-16, UTF-32, a byte-order mark and lone CR line ends. A legacy code page is left for ToUTF8.
func DecodeText(data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	data = bytes.TrimLeft(data, "\uFEFF")
	data = bytes.TrimRight(data, "\x00\x1a") // padding, and the end mark of DOS
	if bytes.Contains(data, []byte("\r")) && !bytes.Contains(data, []byte("\n")) {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	return data, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the zeros in ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch start := string(data[:4]); {
	case start == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case start[:2] == "\xff\xfe", start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[:2] == "\xfe\xff", start[0] == 0 && start[1] != 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// ToUTF8 converts text that is not UTF-8 already from the declared code page, or else from Windows-1252.
func (d *Drawing) ToUTF8(text []byte, declared string) []byte {
	if utf8.Valid(text) {
		return text
	}
	page, err := htmlindex.Get(declared)
	if name, _ := htmlindex.Name(page); err != nil || strings.HasPrefix(name, "utf-") {
		page = charmap.Windows1252
		d.Note("the text is not UTF-8 and names no code page, so names are read as Windows-1252")
	}
	converted, err := page.NewDecoder().Bytes(text)
	if err != nil {
		return bytes.ToValidUTF8(text, []byte("?"))
	}
	return converted
}

// Source is a file's content, on disk or in an archive.
type Source struct {
	Name string
	Data []byte
	// Sibling returns the file of the same name with another extension, or nil if there is none.
	Sibling func(extension string) ([]byte, error)
}

// Extension returns the name's extension, in lower case.
func (s Source) Extension() string { return strings.ToLower(filepath.Ext(s.Name)) }

// Stem returns a file name without its extension.
func Stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }
