package companion

import (
	"math"

	"github.com/shoal-fleet/shoal/care/relook"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// secondLook is the look that the vehicle is taking.
type secondLook struct {
	relook.Contact
	begun bool
	ahead bool // the contact was ahead of the beam at the last step
	fair  bool // it has passed through the working sonar's swath, on a new heading
}

// doubts is the mission as second looks use it.
type doubts struct{ m *mission }

func (d doubts) Unconfirmed() (all []relook.Contact) {
	for _, c := range d.m.picture.Fusion.Contacts() {
		if c.Doubtful() {
			all = append(all, relook.Contact{ID: c.ID.Number(), Position: c.Position, Heading: geo.Polar(1, c.Sightings[0].Heading)})
		}
	}
	return all
}

func (d doubts) Watch(doubt relook.Contact) { d.m.look = secondLook{Contact: doubt, begun: true} }

// Settle counts it against a contact that a fair look did not see it.
func (d doubts) Settle() {
	look := d.m.look
	d.m.look = secondLook{}
	if contact, found := d.m.picture.Fusion.Find(sonar.IDOf(look.ID)); found && look.fair && contact.Doubtful() {
		d.m.log(record.Miss{Of: contact.ID})
	}
}

// watchLook notes when the contact passes abeam in view.
func (m *mission) watchLook() {
	if !m.look.begun {
		return
	}
	offset, heading := m.look.Position.Sub(m.pose.Position), m.pose.Heading
	ahead := offset.Dot(heading) > 0
	if m.look.ahead && !ahead && m.earning() && sonar.NewAspect(m.look.Heading.AngleTo(heading)) {
		brush, aside := m.brush(), math.Abs(heading.Cross(offset))
		m.look.fair = m.look.fair || (aside >= brush.Blind && aside <= brush.Radius)
	}
	m.look.ahead = ahead
}
