package companion

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func TestAVehicleMovesOnlyToASurveyThatOutranksItsOwn(t *testing.T) {
	own, commanded := record.Selection{Survey: 5}, record.Selection{Survey: 3, Epoch: 1}
	for name, c := range map[string]struct {
		loaded, heard record.Selection
		moving        bool
		preferred     *record.Selection
	}{
		"two vehicles with different fences": {own, record.Selection{Survey: 9}, false, nil},
		"a station has chosen the other":     {own, commanded, true, &commanded},
		"a station has chosen this one":      {commanded, own, true, nil},
	} {
		choice := surveyChoice{loaded: c.loaded, taskings: &tasking.History{}}
		assert.Equal(t, c.moving, choice.hear(&mesh.Announcement{Body: c.heard.Encode()}), name)
		assert.Equal(t, c.preferred, choice.takePreferred(), name)
		assert.Nil(t, choice.takePreferred(), name)
	}
}
