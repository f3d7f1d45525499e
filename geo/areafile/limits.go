package areafile

import "fmt"

// Limits on a file. They keep a refusal quick and small; geo has those on extent and cells.
const (
	maxFileBytes = 32 << 20 // also for all that is unzipped from one archive
	maxNesting   = 100
	maxVertices  = 500_000
	maxPolygons  = 50_000

	maxCorridorPoints = 5000
	maxArchiveFiles   = 10_000
	maxXMLTokens      = 2_000_000 // tags, and the runs of text between them
	maxLineBytes      = 16 << 10  // also for an XML tag and a projection
	maxTitleLines     = 100
)

var (
	errFileSize     = fmt.Errorf("the file is larger than the limit of %d MB", maxFileBytes>>20)
	errUnzippedSize = fmt.Errorf("the unzipped size is larger than the limit of %d MB", maxFileBytes>>20)
	errMarkup       = fmt.Errorf("the XML is past the limit of %d tags and texts, or of %d bytes in a tag", maxXMLTokens, maxLineBytes)
	errNesting      = fmt.Errorf("the nesting is deeper than the limit of %d levels", maxNesting)
	errVertices     = fmt.Errorf("there are more vertices than the limit of %d", maxVertices)
	errPolygons     = fmt.Errorf("there are more polygons or features than the limit of %d", maxPolygons)
)
