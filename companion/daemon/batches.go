package daemon

import (
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
)

const trackPeriod = time.Second

// batcher makes the journal's batch for each step: what the core produced, and the track.
type batcher struct{ trackedAt time.Duration }

func (b *batcher) next(now time.Duration, out *companion.Output, status companion.Status, pose *autopilot.Pose) journal.Batch {
	batch := journal.Batch{Entries: out.Entries, Vessels: out.Vessels, Checkpoint: out.Checkpoint}
	if status.Started && status.Heartbeat.Located && now-b.trackedAt >= trackPeriod-companion.StepPeriod/2 {
		b.trackedAt = now
		batch.Track = []journal.Fix{{Time: max(0, status.Elapsed-(now-pose.At)), Position: pose.Position}}
	}
	for _, find := range out.Thumbnails {
		encoded := sonar.EncodeThumbnail(find.Thumbnail, find.PixelSize)
		if encoded == nil {
			continue // an empty picture
		}
		if batch.Thumbnails == nil {
			batch.Thumbnails = map[string][]byte{}
		}
		batch.Thumbnails[find.ID.String()] = encoded
	}
	return batch
}
