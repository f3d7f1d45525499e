package devices

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
)

func TestTheFollowedClockOnlyAdvances(t *testing.T) {
	c := clock{follows: true}
	for _, step := range []struct {
		why    string
		system uint8
		booted uint32
		want   time.Duration
	}{
		{"the first reading sets no time", 1, math.MaxUint32 - 299, 0},
		{"it follows", 1, math.MaxUint32 - 99, 200},
		{"another vehicle's is ignored", 2, 9000, 200},
		{"the counter wraps", 1, 100, 400},
		{"the autopilot reboots", 1, 0, 400},
		{"and is followed again", 1, 200, 600},
		{"a leap is cut short", 1, 3_600_000, 5600},
	} {
		c.observe(mavlink.Message{System: step.system, Component: 1, Body: &common.MessageGlobalPositionInt{TimeBootMs: step.booted}})
		require.Equal(t, step.want*time.Millisecond, c.now(), step.why)
	}

	require.Equal(t, stallTimeout, c.timeout())
	c.advanceUnheard()
	require.Equal(t, longestStep, c.timeout())
	require.Equal(t, 5600*time.Millisecond+longestStep, c.now())
}
