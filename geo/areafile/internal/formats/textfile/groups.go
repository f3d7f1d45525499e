package textfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// pointGroup is the positions of one area of a list.
type pointGroup struct {
	name    string
	role    drawing.Role
	records []record
}

func pointsOf(records []record) orb.Ring {
	points := make(orb.Ring, len(records))
	for i, r := range records {
		points[i] = r.Point
	}
	return points
}

// divide sorts a list's positions into areas. Joining two areas would make the ground between them water, so every
// sign of a division is either followed or refused.
func divide(d *drawing.Drawing, t table) ([]pointGroup, error) {
	fewest := 3
	if d.Request.Routes {
		fewest = 2
	}
	keys := statedKeys(t)
	rings, _, open := closedRings(slices.Compact(pointsOf(t.records)))
	switch isOneRing := len(rings) == 1 && len(open) == 0; {
	case isOneRing && !slices.ContainsFunc(t.records, t.isExclusion):
		keys = make([]string, len(keys)) // its parts are stretches of one shore
	case len(slices.Compact(slices.Clone(keys))) == 1 && len(rings) == 0:
		var err error
		if keys, err = impliedKeys(d, t, fewest); err != nil {
			return nil, err
		}
	}
	var groups []pointGroup
	index := map[string]int{}
	for i, r := range t.records {
		if _, seen := index[keys[i]]; !seen {
			name, _, _ := strings.Cut(keys[i], "\n")
			index[keys[i]], groups = len(groups), append(groups, pointGroup{name: name, role: drawing.RoleFence})
		}
		g := &groups[index[keys[i]]]
		if g.records = append(g.records, r); t.isExclusion(r) {
			g.role = drawing.RoleExclusion
		}
	}
	if len(groups) == 1 {
		groups[0].name = ""
	}
	for _, g := range groups {
		if len(g.records) < fewest && len(groups) > 1 {
			return nil, g.records[0].fault("the area %s has only %d of the %d points that it needs", cite.Quote(g.name), len(g.records), fewest)
		}
		t.sortBySequence(g.records)
	}
	return groups, nil
}

func (t table) isExclusion(r record) bool {
	for c, h := range t.others {
		if (h.meaning == role || h.meaning == zone) && drawing.SaysExclusion(h.words[len(h.words)-1], r.others[c]) {
			return true
		}
	}
	return strings.HasPrefix(r.caption, "!") // a hole in an Osmosis polygon
}

// statedKeys tells areas apart by their captions and by the columns that are headed as areas or roles.
// A key's first line is the area's name.
func statedKeys(t table) []string {
	keys := make([]string, len(t.records))
	for c, h := range t.others {
		values := t.column(c)
		for i := 1; i < len(values); i++ {
			values[i] = cmp.Or(values[i], values[i-1]) // a spreadsheet's merged cells are saved as blanks
		}
		namesEachPoint := len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
		for i, value := range values {
			if (h.meaning == group || h.meaning == zone) && !namesEachPoint {
				keys[i] = strings.TrimSpace(keys[i] + " " + value)
			}
		}
	}
	caption, section := "", 0
	for i, r := range t.records {
		if r.caption != "" {
			caption, section = r.caption, section+1
		}
		r.caption = ""
		keys[i] = fmt.Sprintf("%s\n%d %t", cmp.Or(keys[i], caption), section, t.isExclusion(r))
	}
	return keys
}

// impliedKeys looks for areas in a list that closes no outline: in a column whose values come in runs, in labels that
// start again, and in blank lines. Labels are followed. The others are too weak to trust, and are refused.
func impliedKeys(d *drawing.Drawing, t table, fewest int) ([]string, error) {
	oneOutline := make([]string, len(t.records))
	_, err := polygon.Inside(pointsOf(t.records))
	if soundAsOne := err == nil && !d.Request.Routes; soundAsOne {
		fewest++ // two triangles are less likely than the two sides of one outline
	}
	const remedy = "close each outline by repeating its first corner, or number the areas in a column named area"
	for c, h := range t.others {
		values := t.column(c)
		switch {
		case h.meaning == measure || h.meaning == size || h.meaning == system:
		case inRuns(values, fewest) && h.meaning == label:
			d.Note("the points are divided into areas by their labels")
			return numberRuns(values), nil
		case inRuns(values, fewest):
			return nil, fmt.Errorf("the column %s may divide the points into several areas: %s", cite.Quote(h.text), remedy)
		case h.meaning == label || h.meaning == sequence || h.meaning == unit:
			if series := seriesOf(values); inRuns(series, fewest) {
				d.Note("the points are divided into areas where their numbering starts again")
				return numberRuns(series), nil
			}
		}
	}
	blocks, firstGap := make([]string, len(t.records)), 0
	for i := 1; i < len(blocks); i++ {
		if blocks[i] = blocks[i-1]; t.records[i].afterGap {
			blocks[i], firstGap = "\n"+strconv.Itoa(i), cmp.Or(firstGap, i)
		}
	}
	switch {
	case !inRuns(blocks, 3) || err == nil && len(blocks) == 6:
		return oneOutline, nil
	case err != nil && !d.Request.Routes:
		d.Note("the points are divided into areas at the blank lines")
		return blocks, nil
	}
	return nil, t.records[firstGap].fault("the gap above it may start another area: remove the gap, or %s", remedy)
}

// inRuns tells whether values change, but only after the given number of rows or more.
func inRuns(values []string, fewest int) bool {
	start := 0
	for i := range values {
		if values[i] != values[start] {
			if i-start < fewest {
				return false
			}
			start = i
		}
	}
	return start > 0 && len(values)-start >= fewest
}

// numberRuns keeps two runs of the same value apart.
func numberRuns(values []string) []string {
	keys, run := make([]string, len(values)), 0
	for i, value := range values {
		if i > 0 && value != values[i-1] {
			run++
		}
		keys[i] = fmt.Sprintf("%s\n%d", value, run)
	}
	return keys
}

// seriesOf gives labels the same key until their series changes (A3, B1) or starts again (4, 1).
func seriesOf(labels []string) []string {
	keys, start := make([]string, len(labels)), 0
	for i, text := range labels {
		if drawing.Series(text) != drawing.Series(labels[start]) || text == labels[start] {
			start = i
		}
		keys[i] = fmt.Sprintf("%s\n%d", drawing.Series(text), start)
	}
	return keys
}

// sortBySequence follows a column that gives each point its own place in the outline.
func (t table) sortBySequence(records []record) {
	c := slices.IndexFunc(t.others, func(h heading) bool { return h.meaning == sequence })
	if c < 0 {
		return
	}
	places := map[string]int{}
	for _, r := range records {
		place, err := strconv.Atoi(r.others[c])
		if _, repeated := places[r.others[c]]; repeated || err != nil {
			return
		}
		places[r.others[c]] = place
	}
	slices.SortFunc(records, func(a, b record) int { return cmp.Compare(places[a.others[c]], places[b.others[c]]) })
}
