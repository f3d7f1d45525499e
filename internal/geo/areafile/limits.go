package areafile

import "fmt"

// Limits on a file. They keep a refusal quick and small; geo has those on extent and cells.
const (
	maxFileBytes = 32 << 20 // also for all that is unzipped from one archive
	maxNesting   = 100
	maxVertices  = 500_000
	maxPolygons  = 50_000
)

var (
	errFileSize = fmt.Errorf("the file is larger than the limit of %d MB", maxFileBytes>>20)
	errNesting  = fmt.Errorf("the nesting is deeper than the limit of %d levels", maxNesting)
	errVertices = fmt.Errorf("there are more vertices than the limit of %d", maxVertices)
	errPolygons = fmt.Errorf("there are more polygons or features than the limit of %d", maxPolygons)
)
