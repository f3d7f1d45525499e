package steering

import "github.com/shoal-fleet/shoal/geo"

const (
	controlPeriod = 0.2 // seconds between set-points
	braking       = 0.7 // m/s² at which a boat can be relied on to slow, once it has begun to
)

// Handling describes how a vehicle moves.
type Handling struct {
	Speed      float64
	TurnRadius float64 // at Speed; 0 for a vehicle that turns on the spot and stops at once
	HullRadius float64

	TopSpeed float64 // optional; used only to get out of a ship's way in time
	KeepOff  float64 // from a ship, beyond half its length
}

// stoppingTime is the time allowed for coming to rest.
func (h Handling) stoppingTime() float64 {
	if h.TurnRadius == 0 {
		return 5 * controlPeriod
	}
	return max(2.5, 1.25*h.Speed) // a boat brakes at about 1 m/s², after a lag
}

// minSpeed is the least speed at which a vehicle is asked to move. A rudder needs some to turn.
func (h Handling) minSpeed() float64 { return 0.25 * h.Speed }

// tightestTurn is the radius of a turn at minSpeed.
func (h Handling) tightestTurn() float64 { return h.TurnRadius / 2 }

// turningSpace is the width of water that a turn at full speed needs.
func (h Handling) turningSpace() float64 { return 2*h.TurnRadius + h.Speed }

// Pose is where the vehicle believes it is.
type Pose struct {
	Position geo.Vec
	Heading  geo.Vec // unit
	Velocity geo.Vec // over the ground
	Drift    geo.Vec // what wind and current are thought to add
	Error    float64
}

// Course is a velocity to hold.
type Course struct {
	Direction geo.Vec // unit
	Speed     float64
	Astern    bool // the stern leads, so the bow points away from Direction
}

// Vessel is another vehicle of the fleet, as the radio last told of it.
type Vessel struct {
	Position geo.Vec // Age seconds ago
	Velocity geo.Vec
	Age      float64
	Working  bool // it is alive and free to move, so it is not to be charted as an obstacle
	StandsOn bool // it has the right of way over this vehicle

	unheard bool // only the range sensor tells of it
}

// freshReport is the time for which a vessel is assumed to hold the velocity that it reported.
const freshReport = 5.0

func (v *Vessel) expected() geo.Vec { return v.Position.Add(v.Velocity.Scale(min(v.Age, freshReport))) }

// identify returns the vessel that an echo most likely comes from, or nil.
func identify(echo geo.Vec, others []Vessel, hullRadius float64) (likeliest *Vessel) {
	for i := range others {
		v := &others[i]
		miss, uncertainty := v.expected().Dist(echo), 3*hullRadius+min(v.Velocity.Len()*v.Age, 12*hullRadius)
		if v.unheard && likeliest != nil && likeliest.Working && !likeliest.unheard {
			break // the radio's word on the right of way is better, and tracked hulls are listed last
		}
		if miss < uncertainty && (likeliest == nil || miss < likeliest.expected().Dist(echo)) {
			likeliest = v
		}
	}
	return likeliest
}
