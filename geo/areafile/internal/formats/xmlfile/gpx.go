package xmlfile

import (
	"cmp"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// gpxReader takes routes and the segments of tracks as lines, and waypoints as points.
type gpxReader struct {
	*drawing.Drawing
	*walker
	points orb.Ring // of the line that is open
}

func readGPX(d *drawing.Drawing, text []byte) error {
	d.Format = "GPX"
	r := gpxReader{Drawing: d}
	r.walker = &walker{drawing: d, strict: []string{"rte", "trk", "trkseg", "rtept", "trkpt", "wpt"}, take: r.take}
	return r.walk(text)
}

func (r *gpxReader) take(e element) error {
	s := drawing.Shape{Kind: drawing.Line, Name: e.name, Where: cite.Lines(e.line, e.line), Role: drawing.RoleFence, CRS: crs.WGS84}
	switch e.tag {
	case "wpt", "rtept", "trkpt":
		lat, latErr := decimal.Parse(e.attribute("lat"))
		lon, lonErr := decimal.Parse(e.attribute("lon"))
		switch err := cmp.Or(latErr, lonErr); {
		case err != nil:
			return s.Fault(fmt.Errorf(`<%s> needs "lat" and "lon" in degrees: %w`, e.tag, err))
		case e.tag == "wpt":
			s.Kind, s.Rings = drawing.Point, orb.Polygon{{{lon, lat}}}
			return r.Add(s)
		}
		r.points = append(r.points, orb.Point{lon, lat})
	case "rte", "trkseg":
		s.Rings, r.points = orb.Polygon{r.points}, nil
		return r.Add(s)
	case "trk":
		r.nameShapes(e)
	case "path": // OpenCPN's drawing plug-in
		r.Note("the drawn path at line %d is left out: only routes, tracks and waypoints are read", e.line)
	}
	return nil
}
