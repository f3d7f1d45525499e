package host

import (
	"context"
	"log/slog"

	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar/live"
)

// Driver returns the plugin that a sonar's spec names.
func Driver(spec live.Spec) Plugin { return Plugin{Path: spec.Link, Options: spec.Options} }

// RunDriver keeps a sonar's plugin running, and emits its readings, until ctx ends.
func RunDriver(ctx context.Context, spec live.Spec, host live.Host, log *slog.Logger) {
	Driver(spec).supervise(ctx, pluginv1.Role_ROLE_DRIVER, log, func(process *pluginv1.Process) error {
		detector, heard := spec.NewDetector(host.Speed), false
		err := process.Stream(func(wire *pluginv1.Ping) error {
			ping := pingFromWire(wire)
			ping.At = host.Now()
			if reading, echoed := detector.Take(ping); echoed {
				heard = true
				host.Emit(reading)
			}
			return nil
		})
		if heard {
			// The last reading has no bottom, so credit stops now and not when the silence is noticed.
			last, _ := detector.Flush(host.Now())
			host.Emit(last)
		}
		return err
	})
}
