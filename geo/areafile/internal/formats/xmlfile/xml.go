// Package xmlfile reads the formats that are XML: KML and GPX.
package xmlfile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

var (
	declaredEncoding = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
	firstElement     = regexp.MustCompile(`<(?:\w+:)?(\w+)`)
	comment          = regexp.MustCompile(`(?s)<!--.*?-->`)
)

// Read reads a KML or GPX file.
func Read(d *drawing.Drawing, text []byte) error {
	if gapsBetweenNumbers(text) > drawing.MaxVertices { // refused before the decoder copies them all
		return drawing.ErrVertices
	}
	head, declared := text[:min(len(text), drawing.MaxLineBytes)], ""
	if match := declaredEncoding.FindSubmatch(head); match != nil {
		declared = string(match[1])
	}
	if root := firstElement.FindSubmatch(comment.ReplaceAll(head, nil)); root != nil && bytes.EqualFold(root[1], []byte("gpx")) {
		return readGPX(d, d.ToUTF8(text, declared))
	}
	return readKML(d, d.ToUTF8(text, declared))
}

// element is an element that has been opened.
type element struct {
	tag        string // in lower case, without a prefix
	line       int
	name       string // from its <name>
	attributes []xml.Attr
	shapes     int // how many shapes there were when it opened
}

func (e element) attribute(name string) string {
	for _, attribute := range e.attributes {
		if strings.EqualFold(attribute.Name.Local, name) {
			return attribute.Value
		}
	}
	return ""
}

// walker goes through loosely written XML, and hands each element to a format's reader as it closes.
type walker struct {
	drawing *drawing.Drawing
	strict  []string // the tags of geometry, which must be closed properly
	take    func(element) error

	open []element
	text []byte // of the innermost element
}

func (r *walker) walk(text []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity // descriptions are often loose HTML
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for tokens := 0; ; tokens++ {
		line, _ := decoder.InputPos()
		if tokens > drawing.MaxXMLTokens || tagTooLong(text[decoder.InputOffset():]) {
			return fmt.Errorf("line %d: %w", line, drawing.ErrMarkup)
		}
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			err = r.start(token, line)
		case xml.EndElement:
			err = r.end(strings.ToLower(token.Name.Local), line)
		case xml.CharData:
			r.text = append(r.text, token...)
		}
		syntax, broken := errors.AsType[*xml.SyntaxError](err)
		switch {
		case err == nil:
		case errors.Is(err, io.EOF) && len(r.open) == 0:
			return nil
		case errors.Is(err, io.EOF), broken && strings.Contains(syntax.Msg, "EOF"):
			return fmt.Errorf("line %d: %w", cite.LineAt(text, int64(len(text))), drawing.ErrCutOff)
		case broken:
			return fmt.Errorf("line %d: broken XML: %.100s", syntax.Line, cite.OneLine(syntax.Msg))
		default:
			return err
		}
	}
}

// tagTooLong looks ahead, since the decoder would hold every attribute of a tag in memory.
func tagTooLong(rest []byte) bool {
	return len(rest) > drawing.MaxLineBytes && rest[0] == '<' && rest[1] != '!' && bytes.IndexByte(rest[:drawing.MaxLineBytes], '>') < 0
}

// within returns the innermost open element with one of the tags.
func (r *walker) within(tags ...string) *element {
	for i := len(r.open) - 1; i >= 0; i-- {
		if slices.Contains(tags, r.open[i].tag) {
			return &r.open[i]
		}
	}
	return nil
}

// end closes an element. HTML may be left unclosed within it, but geometry may not.
func (r *walker) end(tag string, line int) error {
	if r.within(tag) == nil {
		if slices.Contains(r.strict, tag) {
			return fmt.Errorf("line %d: broken XML: <%s> is closed but was not opened", line, tag)
		}
		return nil
	}
	for {
		closing := r.open[len(r.open)-1]
		r.open = r.open[:len(r.open)-1]
		if closing.tag == tag {
			return r.close(closing)
		}
		if slices.Contains(r.strict, closing.tag) {
			return fmt.Errorf("line %d: broken XML: <%s> is not closed", closing.line, closing.tag)
		}
	}
}

func (r *walker) start(token xml.StartElement, line int) error {
	if len(r.open) == drawing.MaxNesting {
		return fmt.Errorf("line %d: %w", line, drawing.ErrNesting)
	}
	if r.within("coordinates") == nil {
		r.text = r.text[:0]
	}
	r.open = append(r.open, element{tag: strings.ToLower(token.Name.Local), line: line, attributes: token.Attr, shapes: len(r.drawing.Shapes)})
	return nil
}

func (r *walker) close(e element) error {
	if e.tag == "name" && len(r.open) > 0 {
		parent := &r.open[len(r.open)-1]
		parent.name = cmp.Or(cite.OneLine(string(r.text)), parent.name)
	}
	return r.take(e)
}

// nameShapes gives an element's name to the shapes within it that have none.
func (r *walker) nameShapes(e element) {
	for i := e.shapes; i < len(r.drawing.Shapes); i++ {
		r.drawing.Shapes[i].Name = cmp.Or(r.drawing.Shapes[i].Name, e.name)
	}
}
