package companion

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/sonar"
)

// contacts is the sonar's part of a mission.
type contacts struct {
	payload    *sonar.Payload
	cover      sonar.Cover
	look       secondLook
	warned     bool         // of the present lapse
	thumbnails []sonar.Find // not yet handed to the journal
}

func (m *mission) newContacts() contacts {
	return contacts{payload: sonar.NewPayload(m.config.Sonar, &m.chart.Frame), cover: sonar.Cover{Reach: math.Inf(1)}}
}

// sense takes in the sonar and the range sensor. Sightings are logged before the water that they were made
// in, so that no journal holds the water without them.
func (m *mission) sense(readings []sonar.Reading) {
	var pose *sonar.Pose
	if m.located {
		pose = &sonar.Pose{
			At: m.fixAt, Position: m.pose.Position, Heading: m.pose.Heading, Error: m.pose.Error, Depth: m.driver.State().Pose.Depth,
		}
	}
	report := m.payload.Step(m.now, pose, readings)
	m.cover = report.Cover
	m.warnOfLapse()
	for _, find := range report.Finds {
		m.logFind(find)
	}
	m.creditTrack()
	m.watchLook()
	m.lookOut(report.Beams)
}

// warnOfLapse tells the operator of a sonar that is alive but earns nothing. Silence is a fault of its own.
func (m *mission) warnOfLapse() {
	const patience = 10 * time.Second
	useless := m.cover.Lapse == sonar.NoBottom || m.cover.Lapse == sonar.OneSided
	lasting := useless && m.started && m.now-m.cover.Since >= patience
	if lasting && !m.warned {
		m.tell(Conduct, "No credit: %s", m.cover.Lapse)
	}
	m.warned = lasting
}

func (m *mission) logFind(find sonar.Find) {
	find.Time = max(0, m.elapsed()-(m.now-find.Time))
	find.Sighting = m.picture.Fusion.Stamp(find.Sighting, m.ID)
	m.log(record.Sighting{Sighting: find.Sighting})
	if find.Thumbnail != nil {
		m.thumbnails = append(m.thumbnails, find)
	}
	if contact, _ := m.picture.Fusion.Find(find.ID); len(contact.Sightings) == 1 {
		m.tell(NewContact, "Contact %s", find.ID)
	}
}
