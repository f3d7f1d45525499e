package sonar

import (
	"image"
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// Fit describes a vehicle's sonars. The zero value is a payload that is taken to be always on.
type Fit struct {
	Sources []Source // by Reading.Source; a reading from any other is treated as if it had Aid set
	Blind   float64  // the full width of the strip under the hull that is not seen
	MaxTurn float64  // radians a second above which side-scan is smeared; 0 means DefaultMaxTurn
}

// Source is one sonar of a Fit.
type Source struct {
	Mount
	Aid bool // it adds contacts and obstacles, but credit does not depend on it
}

// DefaultMaxTurn is 18° a second, a little under the 20° at which a side-scan is taken to see nothing.
const DefaultMaxTurn = 18 * math.Pi / 180

// Lapse is the reason why water is not being credited as searched.
type Lapse uint8

// The lapses. Sensing means that there is none. Heartbeats carry their numbers.
const (
	Sensing Lapse = iota
	Turning
	OneSided
	NoBottom
	Silent
	Standby // the sonar is switched off until a survey needs it
)

func (l Lapse) String() string {
	if l > Standby {
		return "sonar state unknown"
	}
	return [...]string{
		"sonar working", "turning too hard for side-scan", "side-scan sees one side only",
		"bottom out of the sonar's range", "sonar silent", "sonar on standby",
	}[l]
}

// worse returns the lapse that matters more. One sonar on standby must not hide that another is silent.
func worse(a, b Lapse) Lapse {
	if a == Silent || b == Silent {
		return Silent
	}
	return max(a, b)
}

// Cover says what water may be credited now.
type Cover struct {
	Lapse Lapse         // nothing may be, unless this is Sensing
	Since time.Duration // when Lapse last changed
	Heard time.Duration // every sonar has pinged at or after this time; water passed later may not have been searched
	// Examined is the time up to which every detection has been reported. It lags Heard while a detector waits for
	// the pings that follow an object.
	Examined time.Duration
	Reach    float64 // at most this far to each side; +Inf if the sonar sets no limit
	Extra    float64 // the port side sees this much further still; negative if the starboard side does
	Blind    float64 // and no nearer than this to each side
	Abeam    bool    // the sonar looks sideways only, so nothing ahead or astern is seen

	Conditions Conditions
}

// Find is a new sighting, and the picture that stays with the vehicle that made it.
type Find struct {
	Sighting
	Thumbnail *image.Gray
	PixelSize float64 // of the thumbnail, on the bottom
}

// Beam is a horizontal sonar beam on the chart.
type Beam struct {
	From, To geo.Vec
	Blocked  bool // there is an obstacle at To
}

// Report is the result of one step. Its slices are reused by the next.
type Report struct {
	Cover Cover
	Depth Depth
	Finds []Find // with no ids yet, and times on the vehicle's clock
	Beams []Beam
}

// A source counts as silent after twice its usual interval between readings, but within these bounds.
const (
	shortestTimeout = time.Second
	longestTimeout  = 5 * time.Second
)

// health is what one source last said.
type health struct {
	heard, bottom   bool
	examined        time.Duration
	at, interval    time.Duration
	kind            Kind
	state           State
	port, starboard float64
	roughness       float64
	bed             altimeter
}

func (h *health) note(r *Reading) {
	if gap := r.At - h.at; h.heard && gap > 0 && gap <= longestTimeout {
		// It rises at once and falls slowly, so that readings which come in bursts do not look silent between.
		h.interval = max(min(gap, 2*h.interval+shortestTimeout), h.interval-h.interval/8)
	}
	h.examined, h.state, h.roughness = r.At-r.Pending, r.State, r.Roughness
	h.heard, h.at, h.bottom, h.kind, h.port, h.starboard = true, r.At, r.Bottom, r.Kind, r.Port, r.Starboard
}

func (h *health) lapse(now time.Duration) Lapse {
	switch {
	case h.state == Stopped:
		return Standby
	case !h.heard || now-h.at > min(max(2*h.interval, shortestTimeout), longestTimeout):
		return Silent
	case h.state == Starting:
		return Standby
	case !h.bottom:
		return NoBottom
	}
	return Sensing
}

// Payload follows one vehicle's sonars.
type Payload struct {
	fit     Fit
	frame   *geo.Frame
	track   Track
	backlog backlog
	health  []health
	report  Report
}

// NewPayload returns a payload that works in the chart's frame.
func NewPayload(fit Fit, frame *geo.Frame) *Payload {
	if fit.MaxTurn == 0 {
		fit.MaxTurn = DefaultMaxTurn
	}
	return &Payload{fit: fit, frame: frame, health: make([]health, len(fit.Sources))}
}

// Reckon takes a pose found by dead reckoning, from any fixed origin. Given one before each Step, the payload keeps
// what is detected while the position is bad, and reports it once the position is good.
func (p *Payload) Reckon(pose Pose) { p.backlog.reckon(p.frame, pose) }

// Step takes the latest pose, which is nil while the position is bad, and the readings since the last step.
func (p *Payload) Step(now time.Duration, pose *Pose, readings []Reading) *Report {
	if pose != nil {
		p.track.Add(*pose)
	}
	p.report.Finds, p.report.Beams = p.report.Finds[:0], p.report.Beams[:0]
	for i := range readings {
		p.take(&readings[i])
	}
	if pose != nil {
		p.report.Finds = p.backlog.release(p.report.Finds, pose)
	}
	bed := bestAltimeter(now, p.health)
	if p.report.Depth = (Depth{}); bed != nil {
		p.report.Depth = Depth{bed.median.at, bed.median.depth}
	}
	cover := p.cover(now, bed)
	if cover.Since = p.report.Cover.Since; cover.Lapse != p.report.Cover.Lapse {
		cover.Since = now
	}
	p.report.Cover = cover
	return &p.report
}

func (p *Payload) take(r *Reading) {
	var mount Mount
	if r.Source >= 0 && r.Source < len(p.health) {
		p.health[r.Source].note(r)
		mount = p.fit.Sources[r.Source].Mount
		p.health[r.Source].bed.note(r, mount.Latency)
	}
	for i := range r.Detections {
		if sighting, placed := p.track.Place(p.frame, mount, r, &r.Detections[i]); placed {
			p.report.Finds = append(p.report.Finds, Find{sighting, r.Detections[i].Thumbnail, r.Detections[i].PixelSize})
		} else {
			p.backlog.hold(p.frame, mount, r, &r.Detections[i])
		}
	}
	if len(r.Returns) == 0 {
		return
	}
	if pose, known := p.track.At(r.At - mount.Latency); known {
		from := pose.Position.Add(mount.Offset.Turned(pose.Heading))
		for _, echo := range r.Returns {
			to := from.Add(geo.Polar(echo.Range, -echo.Bearing).Turned(pose.Heading))
			p.report.Beams = append(p.report.Beams, Beam{from, to, !echo.Clear})
		}
	}
}

// cover needs every source but the aids to be working: a working sounder must not earn credit for a failed side-scan.
func (p *Payload) cover(now time.Duration, bed *altimeter) Cover {
	cover := Cover{Heard: now, Examined: now, Reach: math.Inf(1), Blind: p.fit.Blind / 2, Abeam: p.fit.Blind > 0} // only a side-scan has a blind strip
	cover.Conditions = p.conditions(now, bed)
	var port, starboard float64
	sideScanHeard := slices.ContainsFunc(p.health, func(h health) bool { return h.kind == SideScanner })
	for i := range p.health {
		if h := &p.health[i]; !p.fit.Sources[i].Aid {
			latency := p.fit.Sources[i].Latency
			cover.Lapse = worse(cover.Lapse, h.lapse(now))
			cover.Heard, cover.Examined = min(cover.Heard, h.at-latency), min(cover.Examined, h.examined-latency)
			cover.Abeam = cover.Abeam || h.kind == SideScanner
			left, right, blind := h.port, h.starboard, 0.0
			if h.kind == SideScanner || p.fit.Blind > 0 && !sideScanHeard { // a sounder may stand for a side-scan that is not connected
				left, right, blind = h.sideLimits(now, bed)
			}
			port, starboard, cover.Blind = max(port, left), max(starboard, right), max(cover.Blind, blind)
		}
	}
	if port > 0 || starboard > 0 {
		if cover.Reach, cover.Extra = min(port, starboard), port-starboard; cover.Reach == 0 {
			cover.Lapse = worse(cover.Lapse, OneSided)
		}
	}
	if cover.Lapse == Sensing && cover.Abeam && p.track.turnRate() > p.fit.MaxTurn {
		cover.Lapse = Turning
	}
	if cover.Abeam { // a turn is known to be hard only a little after it has begun
		cover.Heard = min(cover.Heard, now-turnWindow/2)
	}
	return cover
}
