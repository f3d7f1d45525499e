package recognise

import "math"

// Row is one row of one side's imagery, as the sonar made it. Its pixels may be longer or shorter than they are wide.
type Row struct {
	Length, Altitude float64   // in pixel widths; the altitude is 0 if unknown
	Near             int       // the first column that holds an echo
	Ratios           []float32 // echo strength over the background, from the track out to the last echo
}

// Line is a row of square pixels.
type Line struct {
	Altitude float64   // in pixels
	Near     int       // the first column that holds an echo
	Levels   []float32 // the logs of the ratios
}

// usualAltitude, as a share of the range, stands in for an altitude that is unknown.
const usualAltitude = 0.12

// Grid resamples rows into lines, so that an object has the same shape at any speed and ping rate. The centre of line n
// is n + 0.5 pixels from the start of the first row. The zero value is ready.
type Grid struct {
	before, after Line    // the last two rows
	centre, end   float64 // of the last row
	lines         int
	line          Line
}

// Take calls emit for each line up to the centre of a row. The line is valid only during the call.
func (g *Grid) Take(row Row, emit func(*Line)) {
	g.before, g.after = g.after, Line{row.Altitude, row.Near, g.before.Levels[:0]}
	if !(row.Altitude > 0) {
		g.after.Altitude = usualAltitude * float64(len(row.Ratios))
	}
	for _, ratio := range row.Ratios {
		const least, most = 1e-3, 1e3
		g.after.Levels = append(g.after.Levels, float32(math.Log(min(max(float64(ratio), least), most))))
	}
	before, from := &g.before, g.centre
	if g.end == 0 {
		before = &g.after
	}
	g.centre, g.end = g.end+row.Length/2, g.end+row.Length
	for ; float64(g.lines)+0.5 <= g.centre; g.lines++ {
		share := float32((float64(g.lines) + 0.5 - from) / (g.centre - from))
		g.line = Line{g.after.Altitude, max(before.Near, g.after.Near), g.line.Levels[:0]}
		for i := range min(len(before.Levels), len(g.after.Levels)) {
			g.line.Levels = append(g.line.Levels, before.Levels[i]+share*(g.after.Levels[i]-before.Levels[i]))
		}
		emit(&g.line)
	}
}
