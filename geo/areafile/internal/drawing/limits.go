package drawing

import (
	"errors"
	"fmt"
)

// Limits on a file. They keep a refusal quick and small; geo has those on extent and cells.
const (
	MaxFileBytes = 32 << 20 // also for all that is unzipped from one archive
	MaxNesting   = 100
	MaxVertices  = 500_000
	MaxPolygons  = 50_000

	MaxCorridorPoints = 5000
	MaxArchiveFiles   = 10_000
	MaxXMLTokens      = 2_000_000 // tags, and the runs of text between them
	MaxLineBytes      = 16 << 10  // also for an XML tag and a projection
	MaxTitleLines     = 100
)

// The refusals that several formats share.
var (
	ErrFileSize     = fmt.Errorf("the file is larger than the limit of %d MB", MaxFileBytes>>20)
	ErrUnzippedSize = fmt.Errorf("the unzipped size is larger than the limit of %d MB", MaxFileBytes>>20)
	ErrMarkup       = fmt.Errorf("the XML is past the limit of %d tags and texts, or of %d bytes in a tag", MaxXMLTokens, MaxLineBytes)
	ErrNesting      = fmt.Errorf("the nesting is deeper than the limit of %d levels", MaxNesting)
	ErrVertices     = fmt.Errorf("there are more vertices than the limit of %d", MaxVertices)
	ErrPolygons     = fmt.Errorf("there are more polygons or features than the limit of %d", MaxPolygons)

	ErrCutOff    = errors.New("the file is cut off")
	ErrNoPolygon = errors.New("the file holds no polygon")
	ErrFormat    = errors.New("the format is not recognised: Shoal reads GeoJSON, KML, KMZ, GPX, WKT, GeoPackage, shapefiles, " +
		"QGroundControl and Cockpit plans, waypoint files and lists of positions")
)
