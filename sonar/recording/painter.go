package recording

import (
	"errors"
	"math"
	"time"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
	"github.com/shoal-fleet/shoal/sonar/internal/mosaic"
)

const (
	// A ping waits for the fixes that follow it, so that its place is interpolated and a turn is seen from its start.
	fixWait  = 3 * time.Second
	mostHeld = 256 // pings

	turnSpan = time.Second // over which the rate of turn is measured
)

// painter places one recording's side-scan pings, and hands those that are fit to paint to a mosaic.
type painter struct {
	mount     sonar.Mount
	sides     [2]*mosaic.Side // port, starboard
	altimeter detect.Altimeter
	navigator *navigator // nil until the first fix
	origin    orb.Point
	waiting   []sonar.Ping

	pings, bottomless, unplaced, turning int
}

func newPainter(canvas *mosaic.Canvas, mount sonar.Mount) *painter {
	return &painter{mount: mount, sides: [2]*mosaic.Side{mosaic.NewSide(canvas), mosaic.NewSide(canvas)}}
}

func (p *painter) take(ping sonar.Ping) error {
	if fix := ping.Fix; fix != nil {
		if p.navigator == nil || orbgeo.DistanceHaversine(p.origin, fix.Position) > legReach {
			if err := p.paintUpTo(ping.At); err != nil {
				return err
			}
			p.navigator, p.origin = newNavigator(ping.At, fix.Position), fix.Position
		}
		p.navigator.take(ping.At, fix)
	}
	if ping.SideScan != nil {
		p.pings++
		p.waiting = append(p.waiting, ping)
	}
	return p.paintUpTo(ping.At - fixWait + min(p.mount.Latency, 0))
}

func (p *painter) finish() error {
	if err := p.paintUpTo(math.MaxInt64); err != nil {
		return err
	}
	return errors.Join(p.sides[0].Flush(), p.sides[1].Flush())
}

func (p *painter) paintUpTo(at time.Duration) error {
	for ; len(p.waiting) > mostHeld || len(p.waiting) > 0 && p.waiting[0].At <= at; p.waiting = p.waiting[1:] {
		if err := p.paint(p.waiting[0].At-p.mount.Latency, p.waiting[0].SideScan); err != nil {
			return err
		}
	}
	return nil
}

func (p *painter) paint(at time.Duration, scan *sonar.SideScan) error {
	altitude, bottom := p.altimeter.Take(scan)
	pose, placed := p.poseAt(at)
	switch {
	case !bottom:
		p.bottomless++
	case !placed:
		p.unplaced++
	case p.turnsAt(at):
		p.turning++
	default:
		middle := pose.Position.Add(p.mount.Offset.Turned(pose.Heading))
		look := mosaic.Look{At: at, Frame: &p.navigator.frame, Altitude: altitude, GroundRange: scan.GroundRange}
		paintSide := func(side *mosaic.Side, trace sonar.Trace, abeam geo.Vec) error {
			if len(trace.Samples) == 0 { // the two sides may come in separate pings
				return nil
			}
			look.Trace, look.Abeam, look.From = trace, abeam, middle.Add(abeam.Scale(scan.Separation/2))
			return side.Add(look)
		}
		if err := paintSide(p.sides[0], scan.Port, pose.Heading.Left()); err != nil {
			return err
		}
		return paintSide(p.sides[1], scan.Starboard, pose.Heading.Left().Scale(-1))
	}
	p.sides[0].Break()
	p.sides[1].Break()
	return nil
}

func (p *painter) poseAt(at time.Duration) (sonar.Pose, bool) {
	if p.navigator == nil || at < p.navigator.headedFrom {
		return sonar.Pose{}, false
	}
	return p.navigator.track.At(at)
}

func (p *painter) turnsAt(at time.Duration) bool {
	before, knownBefore := p.poseAt(max(at-turnSpan/2, p.navigator.headedFrom))
	after, knownAfter := p.poseAt(at + turnSpan/2)
	return knownBefore && knownAfter && math.Abs(before.Heading.AngleTo(after.Heading)) > sonar.DefaultMaxTurn*turnSpan.Seconds()
}
