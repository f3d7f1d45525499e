package shore

import (
	"fmt"
	"math"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Vessel is a vessel that is not of the fleet, as the fleet last told of it.
type Vessel struct {
	Name     string    `json:"name"`    // its own text, or else its MMSI or who saw it
	Position orb.Point `json:"-"`       // reckoned to the present
	Heading  *float64  `json:"heading"` // radians clockwise from north; nil unless it is under way
	Speed    float64   `json:"speed"`
	Length   float64   `json:"length"` // 0 where unknown
}

// mostFixes bounds the vessels' positions that a station keeps for its report, at about a day of a busy harbour.
const mostFixes = 200_000

// vesselList follows the fleet's bulletins.
type vesselList struct {
	table traffic.Table
	log   traffic.Log
	fixes []traffic.Fix
}

func (l *vesselList) hear(clock *surveyClock, chart *geo.Chart, bulletins []mesh.Bulletin) {
	if chart == nil {
		return
	}
	for _, bulletin := range bulletins {
		l.table.SetCentre(&chart.Frame, chart.Centre(geo.Cell(chart.Rows/2*chart.Cols+chart.Cols/2)))
		l.table.Hear(clock.now, bulletin.Age, bulletin.Body)
	}
	if len(bulletins) > 0 && clock.begun && len(l.fixes) < mostFixes {
		elapsed := time.Duration(clock.fleetTime() * float64(time.Second))
		l.fixes = append(l.fixes, l.log.Take(&l.table, clock.now, elapsed, math.Inf(1))...)
	}
}

func (l *vesselList) at(now time.Duration, frame *geo.Frame) (vessels []Vessel) {
	for _, track := range l.table.Tracks(now) {
		vessel := Vessel{Name: track.Name, Position: frame.ToLonLat(track.Place(frame, now)), Speed: track.Velocity.Len(), Length: track.Length()}
		if vessel.Speed > 0 {
			vessel.Heading = new(frame.Bearing(frame.FromEastNorth(track.Velocity)))
		}
		if vehicle := track.ID.Sighted(); vehicle != 0 {
			vessel.Name = fmt.Sprintf("No AIS, seen by %d", vehicle)
		} else if vessel.Name == "" {
			vessel.Name = fmt.Sprintf("MMSI %09d", track.ID)
		}
		vessels = append(vessels, vessel)
	}
	return vessels
}
