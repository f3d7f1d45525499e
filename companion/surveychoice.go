package companion

import (
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// surveyChoice knows which survey the vehicle is on, and notes another that it ought to move to.
type surveyChoice struct {
	loaded    record.Selection
	taskings  *tasking.History
	preferred *record.Selection
}

// current returns the survey that the vehicle is on, which a station may have edited since it was loaded.
func (c *surveyChoice) current() record.Selection {
	selection, inForce := c.loaded, c.taskings.Current()
	selection.Edited = selection.Edited || inForce != nil && inForce.Revision > 0
	return selection
}

// hear takes in another node's announcement of its survey, which may be nil. It tells whether one of the two surveys
// outranks the other, so that one of the nodes is about to move.
func (c *surveyChoice) hear(announced *mesh.Announcement) (moving bool) {
	var theirs record.Selection
	if announced != nil {
		if theirs = record.DecodeSelection(announced.Body); theirs.Outranks(c.current()) {
			c.preferred = &theirs
		}
	}
	return c.preferred != nil || c.current().Outranks(theirs)
}

// takePreferred returns, once, a survey that has been heard of and that outranks the vehicle's. Otherwise it returns nil.
func (c *surveyChoice) takePreferred() (preferred *record.Selection) {
	preferred, c.preferred = c.preferred, nil
	return preferred
}
