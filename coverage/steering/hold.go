package steering

// Hold is Steer for a course that the caller has chosen. The route is left as it is. If the course has Astern set,
// the vehicle must take it without delay, by whichever end is nearer to it, even if that leads into a stand-off. It
// then gives way to nobody, and stops only for a hull that is close ahead.
func (c *Controller) Hold(now float64, pose Pose, wanted Course, others []Vessel) Course {
	c.avoider.excuseDelay(now)
	if !wanted.Astern {
		return c.holdSafely(now, pose, wanted, others)
	}
	wanted.Astern = false
	if c.avoider.wouldTouch(now, pose, wanted, c.detector.view(now), c.tracker.with(now, others)) {
		return Course{Direction: pose.Heading}
	}
	return c.turns.byNearerEnd(now, pose, wanted)
}

// CanGoAstern tells whether the vehicle is thought to obey an order to go astern, or has no need to.
func (c *Controller) CanGoAstern(now float64) bool { return c.turns.astern.possible(now) }
