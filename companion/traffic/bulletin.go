package traffic

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// Nodes share tracks as mesh bulletins, which are sent once and never stored. A node posts a track only if it holds
// a later report of it than any bulletin has carried, and none has carried that vessel lately. So each report crosses
// the radio about once however many receivers heard it, and a vehicle with no receiver learns what the others know.
const (
	postPeriod   = 2 * time.Second // between one node's bulletins
	movingPeriod = 4 * time.Second // between bulletins of one vessel under way
	stillPeriod  = time.Minute
	namePeriod   = 3 * time.Minute
	sharedRange  = 3000.0 // metres; vessels further from the node are not worth the airtime
)

// The first byte of a bulletin, which the vessel's id follows.
const (
	kindMotion = iota + 1
	kindName
)

// motion is the rest of a kindMotion bulletin, little-endian.
type motion struct {
	Lon, Lat    int32 // in degreeUnits
	East, North int16 // cm/s
	Bow, Stern  uint8 // in endUnits, rounded up
	Age         uint8 // in ageUnits
}

const (
	degreeUnits = 1e7
	endUnit     = 2.0 // metres
	ageUnit     = 500 * time.Millisecond
	headSize    = 5
)

// Bulletin returns the news that is most worth posting now, or nil. The nearest vessel comes first among those that
// have waited about as long.
func (t *Table) Bulletin(now time.Duration) []byte {
	if now-t.postedAt < postPeriod {
		return nil
	}
	var moved, unnamed *Track
	urgency := func(track *Track) float64 {
		return min(now-track.sharedAt, stillPeriod).Seconds() / (track.distance + 200)
	}
	for _, track := range t.tracks {
		period := stillPeriod
		if track.Velocity != (geo.Vec{}) || track.sharedMoving {
			period = movingPeriod
		}
		switch {
		case !track.Located || track.distance > sharedRange:
		case track.At > track.sharedOf+time.Second && now-track.sharedAt >= period && now-track.At < math.MaxUint8*ageUnit:
			if moved == nil || urgency(track) > urgency(moved) {
				moved = track
			}
		case track.Name != "" && now-track.namedAt >= namePeriod:
			unnamed = track
		}
	}
	switch {
	case moved != nil:
		t.postedAt = now
		moved.noteShared(now, moved.At)
		return moved.encodeMotion(now)
	case unnamed != nil:
		t.postedAt, unnamed.namedAt = now, now
		return append(head(kindName, unnamed.ID), unnamed.Name...)
	}
	return nil
}

func (t *Track) noteShared(now, of time.Duration) {
	t.sharedAt, t.sharedOf, t.sharedMoving = now, max(t.sharedOf, of), t.Velocity != geo.Vec{}
}

func head(kind byte, id ID) []byte { return binary.LittleEndian.AppendUint32([]byte{kind}, uint32(id)) }

func (t *Track) encodeMotion(now time.Duration) []byte {
	end := func(metres float64) uint8 { return uint8(min(math.Ceil(metres/endUnit), math.MaxUint8)) }
	body, _ := binary.Append(head(kindMotion, t.ID), binary.LittleEndian, motion{ // a struct of fixed size cannot fail
		Lon: int32(math.Round(t.Position.Lon() * degreeUnits)), Lat: int32(math.Round(t.Position.Lat() * degreeUnits)),
		East: int16(math.Round(100 * t.Velocity.X)), North: int16(math.Round(100 * t.Velocity.Y)),
		Bow: end(t.Bow), Stern: end(t.Stern), Age: uint8((now - t.At + ageUnit - 1) / ageUnit),
	})
	return body
}

// Hear takes in another node's bulletin, which was some time on its way. It ignores one that it cannot read.
func (t *Table) Hear(now, delay time.Duration, body []byte) {
	if len(body) <= headSize {
		return
	}
	report := Report{ID: ID(binary.LittleEndian.Uint32(body[1:]))}
	switch rest := body[headSize:]; body[0] {
	case kindName:
		report.Name = string(rest)
		if track := t.add(now, report); track != nil {
			track.namedAt = now
		}
	case kindMotion:
		var m motion
		if _, err := binary.Decode(rest, binary.LittleEndian, &m); err != nil {
			return
		}
		report.Located, report.Position = true, orb.Point{float64(m.Lon) / degreeUnits, float64(m.Lat) / degreeUnits}
		report.Velocity, report.Age = geo.Vec{X: float64(m.East) / 100, Y: float64(m.North) / 100}, delay+time.Duration(m.Age)*ageUnit
		report.Bow, report.Stern = endUnit*float64(m.Bow), endUnit*float64(m.Stern)
		if track := t.add(now, report); track != nil {
			track.noteShared(now, now-report.Age+ageUnit)
		}
	}
}
