package steering

import "github.com/shoal-fleet/shoal/geo"

// asternCheck learns whether the boat can go astern, and steer as it does. Nothing says so beforehand: PX4 stops
// instead, and so does ArduPilot on a boat whose motor turns only one way.
type asternCheck struct {
	heading  geo.Vec // at the last order
	unheeded float64 // seconds of orders since the boat last obeyed one
	retryAt  float64
}

func (a *asternCheck) possible(now float64) bool { return now >= a.retryAt }

// order returns the course that takes the boat astern with its bow towards a direction.
func (a *asternCheck) order(now float64, pose Pose, bow geo.Vec, speed float64) Course {
	const patience, retryAfter = 6.0, 600.0 // seconds
	turn, turned := pose.Heading.AngleTo(bow), a.heading.Cross(pose.Heading)
	switch a.heading = pose.Heading; {
	case pose.Velocity.Dot(pose.Heading) > -speed/4:
		a.unheeded += controlPeriod
	case turn*turned < -offCourse*leastTurn*controlPeriod: // the bow swings the wrong way, which is worse
		a.unheeded += 3 * controlPeriod
	default:
		a.unheeded = 0
	}
	if a.unheeded > patience {
		a.unheeded, a.retryAt = 0, now+retryAfter
	}
	return Course{Direction: bow.Scale(-1), Speed: speed, Astern: true}
}
