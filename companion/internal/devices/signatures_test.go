package devices

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink"
)

func withVerdict(verdict mavlink.Verdict, system, component uint8, body message.Message) mavlink.Message {
	return mavlink.Message{System: system, Component: component, Body: body, Signature: &mavlink.Signature{Verdict: verdict}}
}

func TestWithAKeyEveryKindOfOrderNeedsASignature(t *testing.T) {
	folder := t.TempDir()
	key := filepath.Join(folder, "key")
	require.NoError(t, os.WriteFile(key, []byte("slack water"), 0o600))
	gate, err := openSignatureGate(&settings.Settings{Component: 192, SigningKey: settings.Text(key), State: settings.Text(folder)}, slog.Default())
	require.NoError(t, err)
	for _, order := range []message.Message{
		&common.MessageCommandLong{TargetSystem: 7, TargetComponent: 192},
		&common.MessageCommandInt{TargetComponent: 192},
		&common.MessageParamSet{TargetSystem: 7, TargetComponent: 192},
	} {
		for why, m := range map[string]mavlink.Message{
			"not signed":  {System: 255, Body: order},
			"another key": withVerdict(mavlink.WrongKey, 255, 190, order),
			"a repeat":    withVerdict(mavlink.Stale, 255, 190, order),
		} {
			assert.False(t, gate.admitFromAutopilot(m, 7))
			assert.False(t, gate.admitFromAutopilot(m, 0), "before the first heartbeat")
			assert.False(t, gate.admitFromGround(m))
			assert.Contains(t, gate.refusal, why)
		}
		assert.True(t, gate.admitFromAutopilot(withVerdict(mavlink.Authentic, 255, 190, order), 7))
	}
	assert.True(t, gate.admitFromAutopilot(mavlink.Message{Body: &common.MessageObstacleDistance{}}, 7))
	assert.True(t, gate.admitFromGround(mavlink.Message{Body: &common.MessageRadioStatus{}}))
	assert.False(t, gate.admitFromGround(mavlink.Message{Body: &common.MessageSetMode{}}), "the bridge would pass it to the autopilot")
	gate.close()
	assert.FileExists(t, filepath.Join(folder, historyFile))
}

func TestSendersExplainALinksTroubles(t *testing.T) {
	boat := &common.MessageHeartbeat{Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA}
	computer := new(mavlink.CompanionHeartbeat())
	s := Senders{component: 191}
	s.observe(mavlink.Message{System: 2, Component: 1, Body: boat}, 2)
	assert.Contains(t, s.WhyUnanswered(), "check the wire")
	s.observe(withVerdict(mavlink.Unchecked, 2, 1, boat), 2)
	assert.Contains(t, s.WhyUnanswered(), "signing is the likely cause")
	s.observe(withVerdict(mavlink.WrongKey, 2, 1, boat), 2)
	assert.Contains(t, s.WhyUnanswered(), "another key")

	for range enoughHeartbeats {
		assert.Empty(t, s.Advice())
		s.observe(mavlink.Message{System: 1, Component: 191, Body: computer}, 2)
	}
	assert.Contains(t, s.Advice()[0], "MAV_SYSTEM_ID to 2")
	s.observe(mavlink.Message{System: 1, Component: 1, Body: boat}, 2)
	assert.Empty(t, s.Advice(), "it is vehicle 1's own computer")
	s.observe(mavlink.Message{System: 2, Component: 191, Body: computer}, 2)
	assert.Contains(t, s.Advice()[0], "--component")
}
