package contacts

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
)

func TestRecentDetectionsWaitForTheSurveyAndAreGivenOnce(t *testing.T) {
	var early Early
	for _, at := range []time.Duration{0, 2 * time.Minute, 3 * time.Minute} {
		early.Keep(at, []sonar.Reading{{At: at}, {At: at, Detections: make([]sonar.Detection, 1)}})
	}
	given := early.Prepend([]sonar.Reading{{At: time.Hour}})
	require.Len(t, given, 3)
	require.Equal(t, 2*time.Minute, given[0].At)
	require.Empty(t, early.Prepend(nil))
}
