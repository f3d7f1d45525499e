package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"

	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/live"
)

// liveFlags are the flags of a simulation that has an operator.
type liveFlags struct {
	live, wait, untasked bool
	speedup              float64
	gcs                  string
	page                 station.Options
}

func addLiveFlags(flags *pflag.FlagSet) *liveFlags {
	f := &liveFlags{}
	flags.BoolVar(&f.live, "live", false, "run in real time, for QGroundControl and the station page")
	flags.BoolVar(&f.wait, "wait", false, "with --live, wait for the operator's start")
	flags.BoolVar(&f.untasked, "untasked", false, "with --live, give the vehicles no area, so that they wait for one from the station's page")
	flags.Var(decimal.Flag(&f.speedup, 1), "speedup", "with --live, run this many `times` faster than real time")
	flags.StringVar(&f.gcs, "gcs", "udp:127.0.0.1:14550", "with --live, the link to the ground station, as a `URL`")
	f.page.AddFlags(flags)
	return f
}

// check refuses a flag that would do nothing.
func (f *liveFlags) check(flags *pflag.FlagSet) error {
	for _, name := range []string{"wait", "untasked", "speedup", "gcs", "listen", "token"} {
		if flags.Changed(name) && !f.live {
			return fmt.Errorf("--%s needs --live", name)
		}
	}
	return nil
}

// run serves the ground station and the page while the scenario runs, and writes its results to a folder.
func (f *liveFlags) run(cmd *cobra.Command, args []string, scenario sitl.Scenario, folder string) error {
	url, err := link.ParseURL(f.gcs)
	if err != nil {
		return badInput(fmt.Errorf("--gcs: %w", err))
	}
	if err := live.CheckSpeedup(f.speedup); err != nil {
		return badInput(err)
	}
	f.page.Basemap, f.page.Mosaic = basemapOf(cmd), mosaicOf(cmd)
	server, err := station.Listen(f.page)
	if err != nil {
		return badInput(err)
	}
	defer server.Close()
	ground, err := link.Open(url)
	if err != nil {
		return badInput(fmt.Errorf("--gcs: %w", err))
	}
	defer ground.Close()

	log := cmd.ErrOrStderr()
	scenario.AwaitStart, scenario.Untasked = f.wait || f.untasked, f.untasked
	session, err := live.New(scenario, live.Options{
		Speedup: f.speedup, Ground: ground, Notify: func(text string) { fmt.Fprintln(log, "note:", text) },
	})
	if err != nil {
		return badInput(inArea(args, err))
	}
	fmt.Fprintf(log, "Station page: %s\nQGroundControl: MAVLink on %s\n", server.URL(), ground.URL())
	if f.wait {
		fmt.Fprintln(log, "Waiting for the start, from either of them.")
	}

	ctx, stop := context.WithCancel(cmd.Context())
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return server.Serve(ctx, session, session.Fail) })
	err = runSession(ctx, cmd, session, folder)
	stop()
	return cmp.Or(tasks.Wait(), err)
}

// runSession runs a session to its end. An interrupted survey still gets its results, since an operator may
// well end one by calling the fleet home.
func runSession(ctx context.Context, cmd *cobra.Command, session *live.Session, folder string) error {
	bar := newProgressBar(cmd.ErrOrStderr())
	err := session.Run(ctx, bar.follow)
	bar.clear()
	if err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	survey := session.Results()
	if survey == nil {
		return errors.New("interrupted before the start: no results were written")
	}
	deliverErr := deliver(cmd, folder, survey)
	if session.Watched() && ctx.Err() == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "The page is served until it is closed, or you press Ctrl-C.")
	}
	return cmp.Or(session.Linger(ctx), deliverErr)
}
