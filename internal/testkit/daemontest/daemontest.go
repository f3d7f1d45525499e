// Package daemontest lets a test binary stand in for shoal run, so that tests have real processes to kill.
package daemontest

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/settings"
)

// Run opens a daemon with the flags of shoal run, and runs it until the context ends or SIGTERM comes.
func Run(ctx context.Context, args []string, open func(settings.Loaded) (*daemon.Daemon, error)) error {
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGTERM)
	defer stop()
	flags := pflag.NewFlagSet("run", pflag.ContinueOnError)
	reader := settings.AddFlags(flags)
	if err := flags.Parse(args); err != nil {
		return err
	}
	loaded, err := reader.Load(os.Stderr)
	if err != nil {
		return err
	}
	d, err := open(loaded)
	if err != nil {
		return err
	}
	return d.Run(ctx)
}
