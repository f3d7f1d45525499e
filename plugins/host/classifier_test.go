package host

import (
	"image"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
)

func classifierProgram(t *testing.T) string {
	program := filepath.Join(t.TempDir(), "classifier.exe")
	if err := os.Symlink(os.Args[0], program); err != nil {
		t.Skip("needs symbolic links:", err)
	}
	return program
}

func startClassifier(t *testing.T, does string) (*Classifier, *witness) {
	w := &witness{}
	c := NewClassifier(Plugin{classifierProgram(t), map[string]string{"does": does}}, w.emit, w.log())
	inBackground(t, c.Run)
	w.await(t, func(string, []sonar.Reading) bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		return c.up
	})
	return c, w
}

func readingWith(count int) sonar.Reading {
	picture := image.NewGray(image.Rect(0, 0, 4, 4))
	picture.Pix[picture.PixOffset(1, 1)] = 80
	reading := sonar.Reading{Source: 1, At: 10 * time.Second, Bottom: true}
	for range count {
		reading.Detections = append(reading.Detections, sonar.Detection{
			Age: time.Second, Confidence: 0.6, Thumbnail: picture.SubImage(image.Rect(1, 1, 3, 3)).(*image.Gray),
		})
	}
	return reading
}

func detectionsIn(readings []sonar.Reading) (all []sonar.Detection) {
	for _, reading := range readings {
		all = append(all, reading.Detections...)
	}
	return all
}

func TestAVerdictFollowsItsReading(t *testing.T) {
	c, w := startClassifier(t, "")
	c.Take(readingWith(1))
	_, readings := w.await(t, func(_ string, r []sonar.Reading) bool { return len(r) == 2 })
	require.Empty(t, readings[0].Detections)
	require.Equal(t, 1, readings[1].Source)
	require.Equal(t, sonar.MILCO, readings[1].Detections[0].Class)
	require.Equal(t, 0.8, readings[1].Detections[0].Confidence)
}

func TestAFaultyClassifierLosesNothingAndDelaysNoReading(t *testing.T) {
	t.Parallel()
	for does, reason := range map[string]string{"crash": "it exited", "hang": "no verdict within 5s", "nonsense": "no class 9"} {
		t.Run(does, func(t *testing.T) {
			const count = maxHeld + 10
			c, w := startClassifier(t, does)
			c.Take(readingWith(count))
			c.Take(sonar.Reading{Source: 1, At: 12 * time.Second})
			_, readings := w.seen()
			require.GreaterOrEqual(t, len(readings), 2)

			log, readings := w.awaitLog(t, "plugin started", 2)
			require.Contains(t, log, reason)
			require.Len(t, detectionsIn(readings), count)
			for i, reading := range readings {
				require.GreaterOrEqual(t, reading.At, readings[max(i-1, 0)].At)
				require.Equal(t, reading.At == 10*time.Second, reading.Bottom, "a late detection does not revive a sonar")
				for _, detection := range reading.Detections {
					require.Equal(t, 9*time.Second, reading.At-detection.Age)
					require.Equal(t, sonar.Unknown, detection.Class)
				}
			}
		})
	}
}
