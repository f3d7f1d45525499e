// Package xmlfile reads the formats that are XML.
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

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/decimal"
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
	*drawing.Drawing
	open     []kmlElement
	text     []byte // of the innermost element
	outer    []orb.Ring
	holes    []orb.Ring
	outlines []drawing.Shape
	points   int
	links    int
	isKML    bool
}

// Read reads the polygons of a KML file.
func Read(d *drawing.Drawing, text []byte) error {
	d.Format = "KML"
	if gapsBetweenNumbers(text) > drawing.MaxVertices { // refused before the decoder copies them all
		return drawing.ErrVertices
	}
	declared := ""
	if match := declaredEncoding.FindSubmatch(text[:min(len(text), 1000)]); match != nil {
		declared = string(match[1])
	}
	reader := kmlReader{Drawing: d}
	if err := reader.walk(d.ToUTF8(text, declared)); err != nil {
		return err
	}
	switch {
	case !reader.isKML:
		return drawing.ErrFormat
	case reader.links > 0 && len(d.Shapes)+len(reader.outlines) == 0:
		return fmt.Errorf("%w, only network links: save what they show as a file", drawing.ErrNoPolygon)
	case reader.links > 0:
		d.Note("network links (%d) are not followed", reader.links)
	}
	return d.UseClosedLines(reader.outlines)
}

func (r *kmlReader) walk(text []byte) error {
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

func (r *kmlReader) start(token xml.StartElement, line int) error {
	if len(r.open) == drawing.MaxNesting {
		return fmt.Errorf("line %d: %w", line, drawing.ErrNesting)
	}
	element := kmlElement{tag: strings.ToLower(token.Name.Local), line: line, shapes: len(r.Shapes)}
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
			parent.name = cmp.Or(cite.OneLine(string(r.text)), parent.name)
		}
	case "simpledata":
		if placemark := r.within("placemark"); placemark != nil && placemark.name == "" {
			placemark.name = cite.OneLine(drawing.NameAmong([]string{element.attribute}, []string{string(r.text)}))
		}
	case "coordinates":
		return r.takeCoordinates(element.line)
	case "polygon":
		s := drawing.Shape{Where: cite.Lines(element.line, element.line), Role: drawing.RoleFence, Rings: append(r.outer, r.holes...)}
		if len(r.outer) != 1 {
			return s.Fault(fmt.Errorf("a polygon needs one outer boundary, and this has %d", len(r.outer)))
		}
		r.outer, r.holes = nil, nil
		return r.Add(s)
	case "document":
		r.Name = cmp.Or(element.name, r.Name)
	case "placemark", "folder":
		for i := element.shapes; i < len(r.Shapes); i++ {
			r.Shapes[i].Name = cmp.Or(r.Shapes[i].Name, element.name)
		}
	}
	return nil
}

func (r *kmlReader) takeCoordinates(line int) error {
	inPolygon := r.within("polygon") != nil
	if !inPolygon && r.within("linestring", "linearring") == nil {
		return nil
	}
	ring, err := parseTuples(r.text, line, drawing.MaxVertices-r.points)
	r.points += len(ring)
	switch {
	case err != nil && (inPolygon || errors.Is(err, drawing.ErrVertices)):
		return err
	case len(ring) == 0:
	case !inPolygon:
		r.outlines = drawing.AppendIfClosed(r.outlines, drawing.Shape{Where: cite.Lines(line, line), Role: drawing.RoleFence, Rings: orb.Polygon{ring}})
	case r.within("innerboundaryis") != nil:
		r.holes = append(r.holes, ring)
	default:
		r.outer = append(r.outer, ring)
	}
	return nil
}

// parseTuples reads at most limit of KML's "longitude,latitude[,altitude]" tuples from text that starts on a given line.
func parseTuples(text []byte, line, limit int) (orb.Ring, error) {
	// Where a program wrote decimal commas, only a steady number of fields shows which commas are which.
	commasOnly, fieldsEach := !bytes.Contains(text, []byte(".")), 0
	var ring orb.Ring
	for at := 0; ; {
		start, end := nextTuple(text, at)
		if start == end {
			return ring, nil
		}
		if len(ring) == limit {
			return nil, drawing.ErrVertices
		}
		tuple := string(text[start:min(end, start+drawing.MaxLineBytes)])
		fields := strings.Split(strings.TrimRight(tuple, ", \t\r\n"), ",")
		if len(ring) == 0 {
			fieldsEach = len(fields)
		}
		p, err := tuplePoint(fields, commasOnly && len(fields) == fieldsEach)
		if err == nil && fieldsEach > 3 && len(fields) != fieldsEach {
			err = errTuple
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %s: %w", line-1+cite.LineAt(text, int64(start)), cite.Quote(cite.OneLine(tuple)), err)
		}
		ring, at = append(ring, p), end
	}
}

// gapsBetweenNumbers is a quick estimate of a whole file's tuples.
func gapsBetweenNumbers(text []byte) int {
	gaps, afterDigit, spaced := 0, false, false
	for _, c := range text {
		if c <= ' ' {
			spaced = true
			continue
		}
		digit := '0' <= c && c <= '9'
		if afterDigit && spaced && (digit || c == '-') {
			gaps++
		}
		afterDigit, spaced = digit, false
	}
	return gaps
}

var errTuple = errors.New("it is not longitude,latitude or longitude,latitude,altitude with decimal points")

// nextTuple finds the next run of text without white space. Spaces beside a comma do not end it.
func nextTuple(text []byte, from int) (start, end int) {
	skipSpace := func(i int) int {
		for i < len(text) && text[i] <= ' ' {
			i++
		}
		return i
	}
	start = skipSpace(from)
	for end = start; end < len(text); end++ {
		if text[end] > ' ' {
			continue
		}
		next := skipSpace(end)
		if next == len(text) || text[end-1] != ',' && text[next] != ',' || bytes.IndexByte(text[end:next], '\n') >= 0 {
			break
		}
		end = next
	}
	return start, end
}

func tuplePoint(fields []string, decimalCommas bool) (orb.Point, error) {
	if decimalCommas && len(fields) >= 4 && len(fields) <= 6 {
		fields = []string{fields[0] + "." + fields[1], fields[2] + "." + fields[3]}
	}
	if len(fields) < 2 || len(fields) > 3 {
		return orb.Point{}, errTuple
	}
	lon, err := decimal.Parse(fields[0])
	if err != nil {
		return orb.Point{}, err
	}
	lat, err := decimal.Parse(fields[1])
	return orb.Point{lon, lat}, err
}
