package recording

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
	"github.com/shoal-fleet/shoal/sonar/internal/waterfall"
)

// Options adjust a search. The zero value is usable.
type Options struct {
	Mount     sonar.Mount // where the sonar was, beyond what the recording says
	Threshold float64     // the least confidence to report; 0 means sonar.DefaultThreshold
	MinRange  float64     // a sounder is not trusted nearer than this
	Waterfall bool        // keep a picture of the pass, for Findings.WriteWaterfall
}

// Contact is a fused contact and what goes with it.
type Contact struct {
	sonar.Contact
	Frame     *geo.Frame
	UTC       time.Time // zero if the recording has no date
	Thumbnail []byte    // PNG; nil without imagery
}

// Findings is what a recording holds.
type Findings struct {
	Contacts []Contact // the strongest first
	Unplaced int       // objects seen while the position was unknown
	duration time.Duration
	searched float64 // metres of track along which the bottom was examined

	fixes, sideScans, Soundings, sectors, targets int
	bottomless                                    int // side-scan pings and soundings that found no bottom

	picture *waterfall.Picture // nil unless it was asked for
}

// WriteWaterfall writes a PNG picture of the side-scan imagery or the depths, with a box round each contact.
func (f *Findings) WriteWaterfall(w io.Writer) error {
	if f.picture == nil {
		return errors.New("the search was not asked to keep a waterfall")
	}
	return f.picture.WritePNG(w)
}

// legReach is how far a recording may go from a frame's origin before it gets a new frame.
const legReach = 200e3

// search follows one recording.
type search struct {
	Findings
	options Options

	navigator  *navigator
	origin     orb.Point
	fusion     sonar.Fusion
	seen       map[sonar.ID]seen
	towError   float64 // of the latest fix
	serial     uint16
	separation float64   // of the side-scan's transducers
	epoch      time.Time // the UTC of time zero, going by the latest fix
}

// seen is what a sighting's encoding leaves out.
type seen struct {
	utc       time.Time
	thumbnail []byte
	box       waterfall.Box

	// towError is added only after fusion. It moves all the objects of a pass alike, so it is no reason to merge them.
	towError float64
}

// Search finds the contacts in a recording. Its memory grows with their number, not with its length.
func Search(ctx context.Context, source Source, options Options) (*Findings, error) {
	s := &search{options: options, seen: map[sonar.ID]seen{}}
	settings := detect.Options{Threshold: options.Threshold, MinRange: options.MinRange}
	if options.Waterfall {
		s.picture = &waterfall.Picture{}
		settings.Rows = s.picture.AddRow
	}
	detector := detect.New(settings)
	for ctx.Err() == nil {
		ping, err := source.Next()
		if errors.Is(err, io.EOF) {
			reading, _ := detector.Flush()
			s.place(&reading)
			s.endLeg()
			s.searched = detector.Searched()
			slices.SortStableFunc(s.Contacts, func(a, b Contact) int { return cmp.Compare(b.Confidence, a.Confidence) })
			return &s.Findings, nil
		}
		if err != nil {
			return nil, err
		}
		s.note(&ping)
		if reading, echoed := detector.Take(ping); echoed {
			if !reading.Bottom && (ping.SideScan != nil || ping.Sounding != nil) {
				s.bottomless++
			}
			s.place(&reading)
		}
	}
	return nil, ctx.Err()
}

func (s *search) note(ping *sonar.Ping) {
	s.duration = ping.At
	if fix := ping.Fix; fix != nil {
		s.fixes++
		s.towError = fix.Error
		s.within(ping.At, fix.Position).take(ping.At, fix)
		if !fix.UTC.IsZero() {
			s.epoch = fix.UTC.Add(-ping.At)
		}
	}
	switch {
	case ping.SideScan != nil:
		s.sideScans++
		s.separation = ping.SideScan.Separation
	case ping.Sounding != nil:
		s.Soundings++
		if s.picture != nil {
			s.picture.AddSounding(ping.At, ping.Sounding.Range+ping.Sounding.Draught)
		}
	case ping.Sector != nil:
		s.sectors++
	case ping.Target != nil:
		s.targets++
	}
}

// within returns a navigator whose frame serves a position.
func (s *search) within(at time.Duration, position orb.Point) *navigator {
	if s.navigator == nil || orbgeo.DistanceHaversine(s.origin, position) > legReach {
		s.endLeg()
		s.navigator, s.origin = newNavigator(at, position), position
	}
	return s.navigator
}

func (s *search) place(reading *sonar.Reading) {
	for i := range reading.Detections {
		d := &reading.Detections[i]
		if d.Reference == sonar.OnEarth {
			s.within(reading.At, d.Position)
		}
		box := waterfall.BoxOf(reading.At, d)
		if d.Offset.Y != 0 && !d.Reported {
			d.Offset.Y += math.Copysign(1, d.Offset.Y) * s.separation / 2
		}
		var sighting sonar.Sighting
		placed := s.navigator != nil
		if placed {
			sighting, placed = s.navigator.place(s.options.Mount, reading, d)
		}
		if !placed {
			s.Unplaced++
			s.draw(box, "no position")
			continue
		}
		s.serial++
		sighting.ID = sonar.ID{Vehicle: 1, Serial: s.serial}
		s.fusion.Add(sighting)
		extra := seen{thumbnail: sonar.EncodeThumbnail(d.Thumbnail, d.PixelSize), box: box, towError: s.towError}
		if !s.epoch.IsZero() {
			extra.utc = s.epoch.Add(sighting.Time)
		}
		s.seen[sighting.ID] = extra
	}
}

func (s *search) draw(box waterfall.Box, label string) {
	if s.picture != nil {
		s.picture.AddBox(box, label)
	}
}

func (s *search) endLeg() {
	for _, fused := range s.fusion.Contacts() {
		contact, best := Contact{Contact: fused, Frame: &s.navigator.frame, UTC: s.seen[fused.ID].utc}, 0.0
		for _, sighting := range fused.Sightings {
			extra := s.seen[sighting.ID]
			contact.Error = max(contact.Error, math.Hypot(fused.Error, extra.towError))
			s.draw(extra.box, fused.ID.String())
			if sighting.Confidence > best && extra.thumbnail != nil {
				best, contact.Thumbnail = sighting.Confidence, extra.thumbnail
			}
		}
		s.Contacts = append(s.Contacts, contact)
	}
	s.fusion = sonar.Fusion{}
	clear(s.seen)
}
