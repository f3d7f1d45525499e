package pluginv1

import (
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"
)

// floodMeter is a pair of leaky buckets, each holding seconds' worth of its limit.
type floodMeter struct {
	last         time.Time
	pings, bytes float64
}

func (m *floodMeter) count(now time.Time, ping *Ping) error {
	drained := now.Sub(m.last).Seconds()
	m.last = now
	m.pings = max(m.pings-drained, 0) + 1.0/MaxPingsPerSecond
	m.bytes = max(m.bytes-drained, 0) + float64(proto.Size(ping))/MaxBytesPerSecond
	switch {
	case m.pings > RateWindow.Seconds():
		return fmt.Errorf("it sent more than %d pings a second", MaxPingsPerSecond)
	case m.bytes > RateWindow.Seconds():
		return fmt.Errorf("it sent more than %d MiB a second", MaxBytesPerSecond>>20)
	}
	return nil
}
