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
		feed := live.NewFeed(spec, host)
		defer feed.Flush() // which stops credit now, and not when the silence is noticed
		return process.Stream(func(wire *pluginv1.Ping) error {
			ping := pingFromWire(wire)
			ping.At = host.Now()
			feed.Take(ping)
			return nil
		})
	})
}
