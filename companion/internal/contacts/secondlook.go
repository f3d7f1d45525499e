package contacts

import (
	"math"

	"github.com/shoal-fleet/shoal/care/reacquire"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// SecondLook tells a strategy which contacts need another look, and judges whether the look that the vehicle
// then takes could have seen the contact. Only such a look may count against it.
type SecondLook struct {
	fusion  *sonar.Fusion
	log     Log
	unasked bool               // doubtful contacts are looked at without the operator's asking
	target  *reacquire.Contact // nil unless a look is being taken
	ahead   bool               // the target was ahead of the beam at the last step
	inView  bool               // it has passed through the working sonar's swath, on a new heading
}

// NewSecondLook returns one that is not looking at anything. It lists the contacts that the operator asks for,
// and with unasked set, every doubtful one too.
func NewSecondLook(fusion *sonar.Fusion, log Log, unasked bool) *SecondLook {
	return &SecondLook{fusion: fusion, log: log, unasked: unasked}
}

// Unconfirmed lists the contacts that need another look.
func (s *SecondLook) Unconfirmed() (all []reacquire.Contact) {
	for _, c := range s.fusion.Contacts() {
		crossed := c.Sightings[0]
		if c.Revisit.Pending() {
			crossed = c.Sightings[len(c.Sightings)-1]
		} else if !s.unasked || !c.Doubtful() {
			continue
		}
		all = append(all, reacquire.Contact{ID: c.ID.Number(), Position: c.Position, Heading: geo.Polar(1, crossed.Heading), Request: int(c.Revisit)})
	}
	return all
}

// Watch begins a look.
func (s *SecondLook) Watch(target reacquire.Contact) {
	s.target, s.ahead, s.inView = &target, false, false
}

// Step notes when the target passes abeam within the footprint of a sonar that is searching.
func (s *SecondLook) Step(pose steering.Pose, footprint coverage.Footprint, searching bool) {
	if s.target == nil {
		return
	}
	offset := s.target.Position.Sub(pose.Position)
	ahead := offset.Dot(pose.Heading) > 0
	if s.ahead && !ahead && searching && sonar.NewAspect(s.target.Heading.AngleTo(pose.Heading)) {
		aside := math.Abs(pose.Heading.Cross(offset))
		s.inView = s.inView || aside >= footprint.Blind && aside <= footprint.Radius
	}
	s.ahead = ahead
}

// Settle ends the look, and if the target was in view, answers the operator's request and logs a miss if it is still
// unconfirmed.
func (s *SecondLook) Settle() {
	if s.target != nil && s.inView {
		if contact, found := s.fusion.Find(sonar.IDOf(s.target.ID)); found && contact.Doubtful() {
			s.log.Log(record.Miss{Of: contact.ID})
		}
		if request := sonar.Revisit(s.target.Request); request.Pending() {
			s.log.Log(record.Revisit{Of: sonar.IDOf(s.target.ID), Count: request.Taken()})
		}
	}
	s.target = nil
}
