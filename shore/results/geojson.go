package results

import (
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

const (
	geoJSONType = "application/geo+json"

	trackTolerance = 0.095 // metres; the rest of the promised 0.1 m allows for the reader's map projection
	trackDecimals  = 10    // 0.01 mm, so that rounding adds nothing to a speed taken over one second
	placeDecimals  = 8     // 1 mm
)

type feature struct {
	Type       string   `json:"type"`
	Properties any      `json:"properties"`
	Geometry   geometry `json:"geometry"`
}

type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

// writeFeatures writes a FeatureCollection with a feature to a line, never holding more than one as text.
func writeFeatures[T any](w io.Writer, items []T, describe func(T) (properties any, shape geometry)) error {
	if _, err := io.WriteString(w, `{"type":"FeatureCollection","features":[`); err != nil {
		return err
	}
	separator := "\n"
	for _, item := range items {
		properties, shape := describe(item)
		text, err := json.Marshal(feature{"Feature", properties, shape})
		if err != nil {
			return err
		}
		if _, err := w.Write(append([]byte(separator), text...)); err != nil {
			return err
		}
		separator = ",\n"
	}
	_, err := io.WriteString(w, "\n]}\n")
	return err
}

func writeTracks(w io.Writer, survey *Survey) error {
	type properties struct {
		ID       int       `json:"id"`
		Times    []float64 `json:"times"`
		Headings []float64 `json:"headings,omitempty"`
	}
	return writeFeatures(w, survey.drivenTracks(), func(track Track) (any, geometry) {
		track = track.thinned(trackTolerance)
		for i, time := range track.Times {
			track.Times[i] = round(time, 6)
		}
		for i, heading := range track.Headings {
			track.Headings[i] = math.Mod(round(heading, 2), 360)
		}
		return properties{track.Vehicle, track.Times, track.Headings}, geometry{"LineString", roundPoints(track.Points, trackDecimals)}
	})
}

// drivenTracks leaves out the vehicles that never had a position.
func (s *Survey) drivenTracks() []Track {
	return slices.DeleteFunc(slices.Clone(s.Tracks), func(t Track) bool { return len(t.Points) == 0 || len(t.Times) == 0 })
}

func writeGaps(w io.Writer, survey *Survey) error {
	type properties struct {
		Reason string  `json:"reason"`
		Area   float64 `json:"area_m2"`
	}
	return writeFeatures(w, survey.Gaps, func(gap Gap) (any, geometry) {
		return properties{gap.Reason, round(gap.Area, 2)}, geometry{"Polygon", gap.rings()}
	})
}

func (g Gap) rings() orb.Polygon {
	rings := make(orb.Polygon, len(g.Outline))
	for i, ring := range g.Outline {
		rings[i] = standardRing(ring, i == 0)
	}
	return rings
}

// standardRing closes and winds a ring as RFC 7946 asks: outer ones anticlockwise, holes clockwise.
func standardRing(ring orb.Ring, outer bool) orb.Ring {
	ring = roundPoints(ring, placeDecimals)
	if len(ring) == 0 {
		return ring
	}
	if ring[0] != ring[len(ring)-1] {
		ring = append(ring, ring[0])
	}
	if (ring.Orientation() == orb.CW) == outer {
		ring.Reverse()
	}
	return ring
}

func writeContacts(w io.Writer, survey *Survey) error {
	return writeFeatures(w, survey.Contacts, func(contact Contact) (any, geometry) {
		return contact.fields(), geometry{"Point", contact.place()}
	})
}

func writeSummary(w io.Writer, survey *Survey) error {
	summary := survey.Summary
	summary.DiscoveryTime = map[string]*float64{"50": nil, "90": nil, "100": nil}
	for percentage, time := range survey.Summary.DiscoveryTime {
		summary.DiscoveryTime[percentage] = time
	}
	summary.Notes = slices.Concat(summary.Notes, survey.FigureNotes)
	summary.Sorties = append([]Sortie{}, summary.Sorties...)
	summary.Games = make([]Game, len(survey.Summary.Games))
	for i, game := range survey.Summary.Games {
		game.Players, game.Outcome = orEmpty(game.Players), orEmpty(game.Outcome)
		summary.Games[i] = game
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(summary)
}

// orEmpty makes a nil list encode as [] and not as null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

func round(value float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(value*scale) / scale
}

func roundPoints(points []orb.Point, decimals int) []orb.Point {
	rounded := make([]orb.Point, len(points))
	for i, point := range points {
		rounded[i] = orb.Point{round(point.Lon(), decimals), round(point.Lat(), decimals)}
	}
	return rounded
}
