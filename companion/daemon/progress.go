package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const (
	measurePeriod  = 5 * time.Second
	progressPeriod = time.Minute
)

// progress measures how much has been searched, which is too costly to do at every step, and logs it.
type progress struct {
	log      *slog.Logger
	coverage float64

	measuredAt, loggedAt time.Duration
	alive                bool
}

// measure takes the fleet's state, which is nil while there is no chart.
func (p *progress) measure(now time.Duration, state *fleetstate.State) {
	if p.measuredAt, p.coverage = now, 0; state != nil {
		p.coverage = state.Map.Progress()
	}
}

func (p *progress) step(now time.Duration, vehicle *autopilot.State, status companion.Status, state *fleetstate.State) {
	if vehicle.Alive && !p.alive {
		p.log.Info("autopilot heard", "system", vehicle.System, "firmware", vehicle.Firmware, "mode", vehicle.Mode)
	}
	if p.alive = vehicle.Alive; now-p.measuredAt >= measurePeriod {
		p.measure(now, state)
	}
	if now-p.loggedAt < progressPeriod {
		return
	}
	if p.loggedAt = now; status.Started && status.Verdict.Cause == safety.None && state != nil {
		p.log.Info("progress", "searched", fmt.Sprintf("%.1f%%", 100*p.coverage), "contacts", len(state.Fusion.Contacts()), "peers", status.AblePeers)
	}
}

func logEvents(log *slog.Logger, events []companion.Event, mode string) {
	for _, event := range events {
		level := slog.LevelInfo
		if event.Kind.Alarming() {
			level = slog.LevelWarn
		}
		log.Log(context.Background(), level, event.Text, "mode", mode)
	}
}
