package textfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

var (
	codeInTitle = regexp.MustCompile(`(?i)\bEPSG\W{0,3}(\d{4,5})\b`)
	zoneInTitle = regexp.MustCompile(`(?i)UTM[\W_]{0,3}(?:zone[\W_]?)?(\d{1,2} ?(?:north|south|[C-X]))(?:\b|_)`)
	olderDatum  = regexp.MustCompile(`(?i)\b(ED ?-?(?:19)?50|NAD ?-?(?:19)?27|OSGB ?-?(?:19)?36|AGD ?(?:66|84)|NZGD ?49|DHDN|CH1903|` +
		`Pulkovo|SK-?42|Tokyo datum|European Datum)\b`)
	modernDatum = regexp.MustCompile(`(?i)WGS\W?(?:19)?84|ETRS`)
)

// settleSystem returns the system of the positions, going by the user, the titles and any column that names one.
// It rewrites UTM positions as eastings and northings if the user's system is to place them.
func settleSystem(d *drawing.Drawing, t table, titles []row) (*crs.System, error) {
	var said []string
	for _, title := range titles {
		said = append(said, title.text)
	}
	for c, h := range t.others {
		if values := slices.Compact(t.column(c)); h.meaning == system && !h.has(anyWord(`datum`)) && len(values) > 1 {
			return nil, fmt.Errorf("the column %s names several coordinate systems: split the file", cite.Quote(h.text))
		} else if h.meaning == system && wholeNumber.MatchString(values[0]) {
			said = append(said, "EPSG:"+values[0])
		} else if h.meaning == system || h.text == "" {
			said = append(said, values[:min(len(values), voters)]...)
		}
	}
	text, first, given := strings.Join(said, "\n"), t.records[0], d.Request.CRS
	for _, r := range t.records {
		if r.OnGrid != first.OnGrid && (given != nil || !inDegrees(r.Point) || !inDegrees(first.Point)) {
			return nil, r.fault("%s is written unlike the first position", cite.Quote(r.text))
		}
		if err := crs.CheckLonLat(r.Point); err != nil && inDegrees(first.Point) && !given.IsGrid() {
			return nil, r.fault("%w", err)
		}
	}
	switch {
	case given.IsGrid() && first.UTM != orb.Point{}:
		return given, placeOnGivenGrid(t, given)
	case given != nil && !first.OnGrid:
		return nil, nil // the user's system applies wherever a file names none
	}
	var named *crs.System
	if match := codeInTitle.FindStringSubmatch(text); match != nil && !first.OnGrid {
		var err error
		if named, err = crs.Parse(match[1]); err != nil && !inDegrees(first.Point) {
			return nil, err
		}
	}
	if named != nil && named.IsGrid() != inDegrees(first.Point) {
		return named, nil
	}
	if datum := olderDatum.FindString(text); datum != "" && !modernDatum.MatchString(text) {
		return nil, fmt.Errorf("it names the datum %s, which may be 200 m from WGS 84: say which system it is in with --crs", cite.Quote(datum))
	}
	if match := zoneInTitle.FindStringSubmatch(text); match != nil && !inDegrees(first.Point) {
		d.Assumption = "a title gives the UTM zone as " + match[1]
		return crs.Parse(match[1])
	}
	if first.BandAssumed {
		d.Assumption = `the zone's S is taken as the latitude band north of the equator (for the south, write "south")`
	}
	if first.OnGrid {
		return crs.WGS84, nil
	}
	return nil, nil
}

// placeOnGivenGrid lets the user's grid, which may be on another datum or hemisphere, replace the rows' own zone.
func placeOnGivenGrid(t table, given *crs.System) error {
	const halfZone = 3 // degrees
	for i, r := range t.records {
		if placed, err := given.ToLonLat(r.UTM); err != nil || math.Abs(placed.Lon()-r.Point.Lon()) > halfZone {
			return r.fault("its zone is not that of --crs %s", cite.Quote(given.Name))
		}
		t.records[i].Point = r.UTM
	}
	return nil
}
