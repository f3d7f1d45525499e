package textfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// checkOtherColumns refuses a column that changes what the positions mean, and names those that are not understood.
func checkOtherColumns(d *drawing.Drawing, t table) error {
	allWhole := !slices.ContainsFunc(t.records, func(r record) bool {
		return r.Point != orb.Point{math.Round(r.Point[0]), math.Round(r.Point[1])} || !inDegrees(r.Point)
	})
	var unread []string
	for c, h := range t.others {
		values := slices.DeleteFunc(t.column(c), func(value string) bool { return strings.Trim(value, "0.,") == "" })
		switch {
		case len(values) == 0:
		case len(slices.Compact(slices.Clone(values))) == 1 && len(values) == len(t.records) && contradicts(values[0], t.records[0].Point):
			return fmt.Errorf("the column %s holds only %s: if that is the hemisphere, put it after each coordinate",
				cite.Quote(h.text), cite.Quote(values[0]))
		case allWhole && h.meaning < label:
			return fmt.Errorf("the positions are whole degrees, and the column %s is not understood: "+
				"if it holds minutes, name the columns lat_deg, lat_min, lon_deg and lon_min", cite.Quote(h.text))
		case h.meaning == size && !d.Request.Routes && !h.has(anyWord(`accept|acceptance|arrival|turn|wp`)):
			return fmt.Errorf("the column %s is not understood: draw circles in a plan, or give a route's width with --corridor",
				cite.Quote(h.text))
		case h.meaning == unknown, h.meaning == size, h.meaning == band:
			unread = append(unread, cite.Quote(h.text))
		}
	}
	if unread != nil {
		d.Note("these columns are not used: %.200s", strings.Join(unread, ", "))
	}
	return nil
}

// contradicts tells whether a value that was not read as part of a position would put it in another hemisphere.
func contradicts(value string, p orb.Point) bool {
	value = strings.ToLower(value)
	return inDegrees(p) && (p.Lat() > 0 && slices.Contains([]string{"s", "south", "se", "sw"}, value) ||
		p.Lon() > 0 && slices.Contains([]string{"w", "west", "nw", "sw"}, value))
}

func withoutLaunchPoints(d *drawing.Drawing, t table) table {
	kept := slices.DeleteFunc(slices.Clone(t.records), func(r record) bool {
		for c, h := range t.others {
			if (h.meaning == label || h.meaning == role) && r.others[c] != "" && drawing.LaunchName.MatchString(r.others[c]) {
				return true
			}
		}
		return false
	})
	if left := len(t.records) - len(kept); left > 0 && left <= 2 && len(kept) >= 3 && !d.Request.Routes &&
		t.records[0].Point != t.records[len(t.records)-1].Point {
		d.Note("points named as a launch point, a home or a centre (%d) are left out of the outline", left)
		t.records = kept
	}
	return t
}
