package areafile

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

	"github.com/paulmach/orb"
)

var declaredEncoding = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// kmlElement is an open element.
type kmlElement struct {
	tag       string // in lower case, without a prefix
	line      int
	name      string // from its <name>, or from an attribute table
	attribute string // its own name="..."
	shapes    int    // how many shapes there were when it opened
}

// kmlReader walks the elements, wherever polygons are nested and whatever else lies among them.
type kmlReader struct {
	*drawing
	open     []kmlElement
	text     []byte // of the innermost element
	outer    []orb.Ring
	holes    []orb.Ring
	outlines []shape
	points   int
	links    int
	isKML    bool
}

func readKML(d *drawing, text []byte) error {
	d.format = "KML"
	if gapsBetweenNumbers(text) > maxVertices { // refused before the decoder copies them all
		return errVertices
	}
	declared := ""
	if match := declaredEncoding.FindSubmatch(text[:min(len(text), 1000)]); match != nil {
		declared = string(match[1])
	}
	reader := kmlReader{drawing: d}
	if err := reader.walk(d.toUTF8(text, declared)); err != nil {
		return err
	}
	switch {
	case !reader.isKML:
		return errFormat
	case reader.links > 0 && len(d.shapes)+len(reader.outlines) == 0:
		return fmt.Errorf("%w, only network links: save what they show as a file", errNoPolygon)
	case reader.links > 0:
		d.note("network links (%d) are not followed", reader.links)
	}
	return d.fallBackOn(reader.outlines)
}

func (r *kmlReader) walk(text []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity // descriptions are often loose HTML
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for tokens := 0; ; tokens++ {
		line, _ := decoder.InputPos()
		if tokens > maxXMLTokens || tagTooLong(text[decoder.InputOffset():]) {
			return fmt.Errorf("line %d: %w", line, errMarkup)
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
			return fmt.Errorf("line %d: %w", lineAt(text, int64(len(text))), errCutOff)
		case broken:
			return fmt.Errorf("line %d: broken XML: %.100s", syntax.Line, oneLine(syntax.Msg))
		default:
			return err
		}
	}
}

// tagTooLong looks ahead, since the decoder would hold every attribute of a tag in memory.
func tagTooLong(rest []byte) bool {
	return len(rest) > maxLineBytes && rest[0] == '<' && rest[1] != '!' && bytes.IndexByte(rest[:maxLineBytes], '>') < 0
}

func (r *kmlReader) start(token xml.StartElement, line int) error {
	if len(r.open) == maxNesting {
		return fmt.Errorf("line %d: %w", line, errNesting)
	}
	element := kmlElement{tag: strings.ToLower(token.Name.Local), line: line, shapes: len(r.shapes)}
	for _, attribute := range token.Attr {
		if strings.EqualFold(attribute.Name.Local, "name") {
			element.attribute = attribute.Value
		}
	}
	switch element.tag {
	case "kml", "placemark":
		r.isKML = true
	case "networklink":
		r.links++
	}
	if r.within("coordinates") == nil {
		r.text = r.text[:0]
	}
	r.open = append(r.open, element)
	return nil
}

// within returns the innermost open element with one of the tags.
func (r *kmlReader) within(tags ...string) *kmlElement {
	for i := len(r.open) - 1; i >= 0; i-- {
		if slices.Contains(tags, r.open[i].tag) {
			return &r.open[i]
		}
	}
	return nil
}

// end closes an element. HTML may be left unclosed within it, but geometry may not.
func (r *kmlReader) end(tag string, line int) error {
	if r.within(tag) == nil {
		if slices.Contains(kmlGeometry, tag) {
			return fmt.Errorf("line %d: broken XML: <%s> is closed but was not opened", line, tag)
		}
		return nil
	}
	for {
		element := r.open[len(r.open)-1]
		r.open = r.open[:len(r.open)-1]
		if element.tag == tag {
			return r.take(element)
		}
		if slices.Contains(kmlGeometry, element.tag) {
			return fmt.Errorf("line %d: broken XML: <%s> is not closed", element.line, element.tag)
		}
	}
}

var kmlGeometry = []string{"polygon", "outerboundaryis", "innerboundaryis", "linearring", "coordinates"}

// take acts on an element that has just closed.
func (r *kmlReader) take(element kmlElement) error {
	switch element.tag {
	case "name":
		if len(r.open) > 0 {
			parent := &r.open[len(r.open)-1]
			parent.name = cmp.Or(oneLine(string(r.text)), parent.name)
		}
	case "simpledata":
		if placemark := r.within("placemark"); placemark != nil && placemark.name == "" {
			placemark.name = oneLine(nameAmong([]string{element.attribute}, []string{string(r.text)}))
		}
	case "coordinates":
		return r.takeCoordinates(element.line)
	case "polygon":
		s := shape{where: lineRange(element.line, element.line), role: RoleFence, rings: append(r.outer, r.holes...)}
		if len(r.outer) != 1 {
			return s.fault(fmt.Errorf("a polygon needs one outer boundary, and this has %d", len(r.outer)))
		}
		r.outer, r.holes = nil, nil
		return r.add(s)
	case "document":
		r.name = cmp.Or(element.name, r.name)
	case "placemark", "folder":
		for i := element.shapes; i < len(r.shapes); i++ {
			r.shapes[i].name = cmp.Or(r.shapes[i].name, element.name)
		}
	}
	return nil
}

func (r *kmlReader) takeCoordinates(line int) error {
	inPolygon := r.within("polygon") != nil
	if !inPolygon && r.within("linestring", "linearring") == nil {
		return nil
	}
	ring, err := parseTuples(r.text, line, maxVertices-r.points)
	r.points += len(ring)
	switch {
	case err != nil && (inPolygon || errors.Is(err, errVertices)):
		return err
	case len(ring) == 0:
	case !inPolygon:
		r.outlines = appendIfClosed(r.outlines, shape{where: lineRange(line, line), role: RoleFence, rings: orb.Polygon{ring}})
	case r.within("innerboundaryis") != nil:
		r.holes = append(r.holes, ring)
	default:
		r.outer = append(r.outer, ring)
	}
	return nil
}
