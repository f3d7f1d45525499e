package operator

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sonar"
)

type screen struct {
	said    []string
	markers []groundstation.Marker
}

func (s *screen) Say(_ groundstation.Severity, text string) { s.said = append(s.said, text) }
func (s *screen) SetMarkers(markers []groundstation.Marker) { s.markers = markers }

func TestOnlyNewContactsOfOtherVehiclesAreAnnounced(t *testing.T) {
	pond, shown := coretest.NewPond(t), &screen{}
	find := func(vehicle uint8) {
		pond.Log(record.Sighting{Sighting: sonar.Sighting{
			ID: sonar.ID{Vehicle: vehicle, Serial: 1}, Position: geo.Vec{X: 50 * float64(vehicle)}, Error: 1, Confidence: 0.9, Class: sonar.MILCO,
		}})
	}
	display := NewDisplay(1, pond.State)
	find(2)
	display.ShowContacts(0, shown)
	find(1)
	find(3)
	display.ShowContacts(time.Minute, shown)
	assert.Equal(t, []string{"Contact C3-1, found by vehicle 3"}, shown.said)
	require.Len(t, shown.markers, 3)
	assert.Equal(t, "M1-1", shown.markers[0].Label)
}
