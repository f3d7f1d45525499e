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

type postedMarker struct {
	Marker
	due time.Duration
}

// markerBoard sends each marker when it is new or changed, and again every markerRefresh.
type markerBoard struct {
	posted         []postedMarker
	sentAt, nextAt time.Duration
}

// SetMarkers replaces the set of markers. Call it when the contacts change.
func (s *Station) SetMarkers(markers []Marker) {
	dueOf := make(map[Marker]time.Duration, len(s.markers.posted))
	for _, old := range s.markers.posted {
		dueOf[old.Marker] = old.due
	}
	posted := slices.Grow(s.markers.posted[:0], len(markers))
	for _, marker := range markers {
		posted = append(posted, postedMarker{marker, dueOf[marker]})
	}
	s.markers.posted, s.markers.nextAt = posted, min(s.markers.nextAt, s.markers.sentAt+markerGap)
}

func (b *markerBoard) next(now time.Duration) (Marker, bool) {
	if now < b.nextAt || len(b.posted) == 0 {
		return Marker{}, false
	}
	first := &b.posted[0]
	for i := range b.posted {
		if b.posted[i].due < first.due {
			first = &b.posted[i]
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
