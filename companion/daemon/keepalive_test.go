package daemon

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/require"
)

func TestALongStepIsBridgedWithStopsButAHungOneIsNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var k keepAlive
		sentDuring := func(step time.Duration) (count int) {
			k.during(func() { time.Sleep(step) }, func(body message.Message) {
				stop := body.(*common.MessageSetPositionTargetLocalNed)
				require.InDeltaSlice(t, []float32{0, -creep}, []float32{stop.Vx, stop.Vy}, 1e-6)
				count++
			})
			return count
		}
		k.remember([]message.Message{&common.MessageSetPositionTargetLocalNed{Vy: -2}})
		require.Zero(t, sentDuring(100*time.Millisecond))
		require.Equal(t, 3, sentDuring(time.Second))
		require.EqualValues(t, keepAliveLimit/keepAlivePeriod, sentDuring(time.Hour))

		k.remember([]message.Message{&common.MessageHeartbeat{}})
		require.Zero(t, sentDuring(time.Second), "it was not steering")
	})
}
