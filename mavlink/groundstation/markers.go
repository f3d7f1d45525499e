package groundstation

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
)

const (
	markerGap = 200 * time.Millisecond // between any two markers
	// markerRefresh is well within the 120 s after which QGroundControl may drop a marker, so that some can be lost.
	markerRefresh = 30 * time.Second
	labelBytes    = 8
	// addressBlock lies beyond the 24 bits of a real aircraft's address, so that no marker takes one's place.
	addressBlock = 0x53 << 24
)

// Marker is a contact on the ground station's map.
type Marker struct {
	ID       uint32 // 24 bits; the same on every vehicle, so that their markers fall together
	Label    string // the first eight characters are shown
	Position orb.Point
}

type scheduledMarker struct {
	Marker
	due time.Duration
}

// markerSchedule sends each marker when it is new or changed, and again every markerRefresh.
type markerSchedule struct {
	scheduled      []scheduledMarker
	sentAt, nextAt time.Duration
}

// SetMarkers replaces the set of markers. Call it when the contacts change.
func (s *Station) SetMarkers(markers []Marker) {
	dueOf := make(map[Marker]time.Duration, len(s.markers.scheduled))
	for _, old := range s.markers.scheduled {
		dueOf[old.Marker] = old.due
	}
	scheduled := slices.Grow(s.markers.scheduled[:0], len(markers))
	for _, marker := range markers {
		scheduled = append(scheduled, scheduledMarker{marker, dueOf[marker]})
	}
	s.markers.scheduled, s.markers.nextAt = scheduled, min(s.markers.nextAt, s.markers.sentAt+markerGap)
}

func (b *markerSchedule) next(now time.Duration) (Marker, bool) {
	if now < b.nextAt || len(b.scheduled) == 0 {
		return Marker{}, false
	}
	first := &b.scheduled[0]
	for i := range b.scheduled {
		if b.scheduled[i].due < first.due {
			first = &b.scheduled[i]
		}
	}
	if now < first.due {
		b.nextAt = first.due
		return Marker{}, false
	}
	first.due, b.sentAt, b.nextAt = now+markerRefresh, now, now+markerGap
	return first.Marker, true
}

// message claims an altitude because QGroundControl shows no label without one.
func (m Marker) message() *common.MessageAdsbVehicle {
	return &common.MessageAdsbVehicle{
		IcaoAddress:  addressBlock | m.ID,
		Lat:          int32(math.Round(m.Position.Lat() * 1e7)),
		Lon:          int32(math.Round(math.Remainder(m.Position.Lon(), 360) * 1e7)),
		AltitudeType: common.ADSB_ALTITUDE_TYPE_GEOMETRIC,
		Callsign:     printable(m.Label, labelBytes),
		EmitterType:  common.ADSB_EMITTER_TYPE_POINT_OBSTACLE,
		Flags:        common.ADSB_FLAGS_VALID_COORDS | common.ADSB_FLAGS_VALID_ALTITUDE | common.ADSB_FLAGS_VALID_CALLSIGN,
	}
}
