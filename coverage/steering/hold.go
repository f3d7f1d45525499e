package steering

// Hold is Steer for a course that the caller has chosen. The route is left as it is.
func (c *Controller) Hold(now float64, pose Pose, wanted Course, others []Vessel) Course {
	c.avoider.excuseDelay(now)
	return c.holdSafely(now, pose, wanted, others)
}
