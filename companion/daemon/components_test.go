package daemon

import (
	"bytes"
	"image"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
)

type sent []mavlink.Message

func (s *sent) Send(m mavlink.Message) error {
	*s = append(*s, m)
	return nil
}

func TestWithADeadAutopilotOnlyARadioOfShoalsOwnCarriesPackets(t *testing.T) {
	var telemetry, own sent
	o := outbox{autopilot: &telemetry, radios: []radio{{port: &telemetry, telemetry: true}, {port: &own, prompted: true}}}
	packet := &common.MessageTunnel{}
	o.send(time.Minute, &autopilot.State{System: 3, Component: 191}, &companion.Output{Packets: []mesh.Outbound{{Message: packet}, {Link: 1, Message: packet}}})
	assert.Empty(t, telemetry)
	assert.Equal(t, sent{{System: 3, Component: 191, Body: packet}}, own)
}

func TestOnlyRadiosThatReportTheirBuffersAreSentHeartbeats(t *testing.T) {
	var sik, lora sent
	o := outbox{radios: []radio{{port: &sik, prompted: true}, {port: &lora}}}
	for now := time.Duration(0); now <= 3*radioHeartbeatPeriod; now += companion.StepPeriod {
		o.send(now, &autopilot.State{Alive: true}, &companion.Output{})
	}
	assert.Len(t, sik, 3)
	assert.Empty(t, lora)
}

func TestAProblemIsLoggedWhenItComesAndThenOnceAMinute(t *testing.T) {
	var logged bytes.Buffer
	p := problemLog{log: slog.New(slog.NewTextHandler(&logged, nil))}
	p.addLogged("said already")
	for now := time.Second; now <= 90*time.Second; now += time.Second {
		p.update(now, []string{"lasting", "said already"})
	}
	p.update(91*time.Second, nil)
	p.update(92*time.Second, []string{"lasting"})
	assert.Equal(t, 3, strings.Count(logged.String(), "lasting"))
	assert.Equal(t, 1, strings.Count(logged.String(), "said already"))
}

func TestAWarningIsGivenOnceAndStandsForAsLongAsItHolds(t *testing.T) {
	var given []string
	w := warner{warn: func(text string) { given = append(given, text) }}
	for _, recording := range []string{"", "filling", "filling", "stopped", "stopped"} {
		w.watchDisk(false, recording)
		w.advise([]string{"clashing ids"})
	}
	assert.Equal(t, []string{"clashing ids", "filling", "stopped"}, given)
	assert.Equal(t, []string{"stopped", "clashing ids"}, w.standing())
	w.watchDisk(false, "")
	assert.Equal(t, []string{"clashing ids"}, w.standing())
}

func TestAFloodOfRefusedOrdersGivesFewWarnings(t *testing.T) {
	count := 0
	w := warner{warn: func(string) { count++ }}
	for now := time.Duration(0); now < 3*refusalPeriod; now += time.Second {
		w.watchOrders(now, func() string { return "not signed" })
	}
	assert.Equal(t, 3, count)
}

func TestTheTrackGetsAPointASecondDatedByItsFix(t *testing.T) {
	const began, age = time.Minute, 100 * time.Millisecond
	var b batcher
	var times []time.Duration
	for elapsed := time.Second; elapsed < 4*time.Second; elapsed += companion.StepPeriod {
		status := companion.Status{Started: true, Elapsed: elapsed, Heartbeat: record.Heartbeat{Located: elapsed < 3*time.Second}}
		for _, fix := range b.next(began+elapsed, &companion.Output{}, status, &autopilot.Pose{At: began + elapsed - age}).Track {
			times = append(times, fix.Time)
		}
	}
	assert.Equal(t, []time.Duration{time.Second - age, 2*time.Second - age}, times)
}

func TestASightingsPictureIsJournalledUnderItsID(t *testing.T) {
	var find sonar.Find
	find.ID, find.Thumbnail, find.PixelSize = sonar.ID{Vehicle: 2, Serial: 7}, image.NewGray(image.Rect(0, 0, 6, 4)), 0.1
	batch := new(batcher).next(0, &companion.Output{Thumbnails: []sonar.Find{find}}, companion.Status{}, &autopilot.Pose{})
	picture, pixelSize := sonar.DecodeThumbnail(batch.Thumbnails["C2-7"])
	require.NotNil(t, picture)
	assert.InDelta(t, 0.1, pixelSize, 1e-6)
}
