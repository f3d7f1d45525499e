package areafile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// choose lists the shapes and marks those to use. A choice narrows only its own role, so that choosing one
// survey polygon keeps the fence. Exclusions always apply: leaving one out could put a boat aground.
func choose(d *drawing.Drawing, options Options) ([]Polygon, error) {
	if len(options.Polygons)+len(options.Exclude) == 0 {
		poolOutlines(d)
	}
	polygons := make([]Polygon, len(d.Shapes))
	for i, s := range d.Shapes {
		polygons[i] = Polygon{Number: i + 1, Name: s.Name, Role: s.Role, circle: s.Circle}
	}
	chosen := map[int]bool{}
	for _, want := range options.Polygons {
		for _, number := range matching(polygons, want) {
			chosen[number-1] = true
		}
	}
	markIslands(d, chosen)
	for i, s := range d.Shapes {
		polygons[i].Role = s.Role
	}
	for _, want := range options.Exclude {
		matches := matching(polygons, want)
		if matches == nil {
			return nil, fmt.Errorf("--exclude %s matches nothing; the file has %s", cite.Quote(want), listed(polygons))
		}
		for _, number := range matches {
			s := &d.Shapes[number-1]
			if polygons[number-1].Role, s.Role = RoleExclusion, RoleExclusion; errors.Is(s.Err, errBesideRoute) {
				s.Err = nil
			}
		}
	}
	narrowed := map[Role]bool{}
	for _, want := range options.Polygons {
		matches := matching(polygons, want)
		if matches == nil {
			return nil, fmt.Errorf("--polygon %s matches nothing; the file has %s", cite.Quote(want), listed(polygons))
		}
		for _, number := range matches {
			p := &polygons[number-1]
			if p.Role == RoleExclusion {
				return nil, fmt.Errorf("--polygon %s is an exclusion, and those always apply", cite.Quote(want))
			}
			p.Used, narrowed[p.Role] = true, true
		}
	}
	for i := range polygons {
		polygons[i].Used = polygons[i].Used || !narrowed[polygons[i].Role]
	}
	noteChoice(d, polygons)
	return polygons, nil
}

// matching returns the numbers of the polygons that a number, a name or a list such as "1,3" stands for.
func matching(polygons []Polygon, want string) []int {
	var numbers []int
	for field := range strings.SplitSeq(want, ",") {
		number, err := strconv.Atoi(strings.TrimSpace(field))
		if err != nil || number < 1 || number > len(polygons) {
			numbers = nil
			break
		}
		numbers = append(numbers, number)
	}
	if numbers != nil {
		return numbers
	}
	for _, p := range polygons {
		if p.Name != "" && strings.EqualFold(p.Name, cite.OneLine(want)) {
			numbers = append(numbers, p.Number)
		}
	}
	return numbers
}

func noteChoice(d *drawing.Drawing, polygons []Polygon) {
	used := slices.DeleteFunc(slices.Clone(polygons), func(p Polygon) bool { return !p.Used })
	switch {
	case len(used) < len(polygons):
		d.Note("using %d of %d polygons: %s", len(used), len(polygons), listed(used))
	case len(used) > 1 && !slices.ContainsFunc(used, func(p Polygon) bool { return p.Role == RoleExclusion }):
		d.Note("using all %d polygons: %s (choose with --polygon)", len(used), listed(used))
	case len(used) > 1:
		d.Note("using all %d polygons: %s", len(used), listed(used))
	}
}

func listed(polygons []Polygon) string {
	const most = 8
	var items []string
	for _, p := range polygons[:min(most, len(polygons))] {
		item := strconv.Itoa(p.Number)
		if p.Name != "" {
			item += " " + cite.Quote(p.Name)
		}
		if p.Role != RoleFence {
			item += " (" + string(p.Role) + ")"
		}
		items = append(items, item)
	}
	if len(polygons) > most {
		items = append(items, fmt.Sprintf("and %d more", len(polygons)-most))
	}
	return strings.Join(items, ", ")
}
