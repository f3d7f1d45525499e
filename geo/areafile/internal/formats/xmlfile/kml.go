package xmlfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// kmlReader takes polygons, paths and pins, wherever they are nested and whatever else lies among them.
type kmlReader struct {
	*drawing.Drawing
	*walker
	outer, holes []orb.Ring // of the polygon that is open
	track        orb.Ring   // likewise
	points       int
	links        int
	isKML        bool
}

func readKML(d *drawing.Drawing, text []byte) error {
	d.Format = "KML"
	r := kmlReader{Drawing: d}
	r.walker = &walker{drawing: d, strict: []string{"polygon", "outerboundaryis", "innerboundaryis", "linearring", "coordinates"}, take: r.take}
	switch err := r.walk(text); {
	case err != nil:
		return err
	case !r.isKML:
		return drawing.ErrFormat
	case r.links > 0 && len(d.Shapes) == 0:
		return fmt.Errorf("%w, only network links: save what they show as a file", drawing.ErrNoPolygon)
	case r.links > 0:
		d.Note("network links (%d) are not followed", r.links)
	}
	return nil
}

func (r *kmlReader) take(e element) error {
	s := drawing.Shape{Where: cite.Lines(e.line, e.line), Role: drawing.RoleFence, CRS: crs.WGS84}
	switch e.tag {
	case "kml":
		r.isKML = true
	case "networklink":
		r.links++
	case "simpledata":
		if placemark := r.within("placemark"); placemark != nil && placemark.name == "" {
			placemark.name = cite.OneLine(drawing.NameAmong([]string{e.attribute("name")}, []string{string(r.text)}))
		}
	case "coordinates":
		return r.takeCoordinates(s, e.line)
	case "coord": // one position of a gx:Track, with spaces for commas
		p, err := tuplePoint(strings.Fields(string(r.text)), false)
		if err == nil { // a track may have moments without a position
			r.track = append(r.track, p)
		}
	case "track":
		s.Kind, s.Rings, r.track = drawing.Line, orb.Polygon{r.track}, nil
		return r.Add(s)
	case "polygon":
		if len(r.outer) != 1 {
			return s.Fault(fmt.Errorf("a polygon needs one outer boundary, and this has %d", len(r.outer)))
		}
		s.Rings, r.outer, r.holes = append(r.outer, r.holes...), nil, nil
		return r.Add(s)
	case "document":
		r.Name = cmp.Or(e.name, r.Name)
	case "placemark", "folder":
		r.isKML = r.isKML || e.tag == "placemark"
		r.nameShapes(e)
	}
	return nil
}

func (r *kmlReader) takeCoordinates(s drawing.Shape, line int) error {
	geometry := cmp.Or(r.within("polygon"), r.within("linestring", "linearring", "point"))
	if geometry == nil {
		return nil
	}
	ring, err := parseTuples(r.text, line, drawing.MaxVertices-r.points)
	r.points += len(ring)
	switch {
	case err != nil && (geometry.tag == "polygon" || errors.Is(err, drawing.ErrVertices)):
		return err
	case geometry.tag != "polygon":
		s.Kind, s.Rings, s.Err = drawing.Line, orb.Polygon{ring}, err
		if geometry.tag == "point" {
			s.Kind = drawing.Point
		}
		if folder := r.within("folder"); folder != nil {
			s.Layer = fmt.Sprint(folder.name, folder.shapes)
		}
		return r.Add(s)
	case len(ring) == 0:
	case r.within("innerboundaryis") != nil:
		r.holes = append(r.holes, ring)
	default:
		r.outer = append(r.outer, ring)
	}
	return nil
}
