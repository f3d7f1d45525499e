package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/plan"
	"github.com/shoal-fleet/shoal/shore/station"
)

func init() { subcommands = append(subcommands, newTaskCommand) }

// taskRun is one run of a subcommand of task: the flags that they all share, and then the station.
type taskRun struct {
	address, token string
	dryRun, wait   bool
	timeout        time.Duration

	client      *station.Client
	out, errOut io.Writer
}

func newTaskCommand() *cobra.Command {
	r := &taskRun{}
	cmd := r.command("task", "Show or change the fleet's task, through a running station", cobra.NoArgs, r.show)
	cmd.Long = `Do from a script what the station's page does. A station must be running: shoal station, shoal sitl
or shoal sim --live. With no subcommand, the task in force is shown.

It exits with 0 when done, 1 if the station refuses, cannot be reached or does not deliver in time,
and 2 for a wrong file, flag or token.`
	cmd.Example = `  shoal task send lake.geojson --dry-run
  shoal task send lake.geojson --wait && shoal task start
  shoal task keep-out add --at "57 00.120N 019 00.300E" --radius 50`
	cmd.PersistentFlags().StringVar(&r.address, "station", station.DefaultAddress, "the station's `HOST:PORT`, or the address that it printed")
	cmd.PersistentFlags().StringVar(&r.token, "token", "", "the station's `SECRET` (or set SHOAL_TOKEN)")

	keepOut := r.command("keep-out", "Add or remove water that vehicles must stay out of", cobra.NoArgs, r.show)
	keepOut.AddCommand(r.addShapeCommand("add", "Add a keep-out", plan.KeepOut), r.removeKeepOutCommand())
	cmd.AddCommand(
		r.command("show", "Show the task in force, and which vehicles hold it", cobra.NoArgs, r.show),
		r.areaCommand("send", "Change the area or the settings, and keep what has been searched", false),
		r.areaCommand("new", "Begin a new survey, with nothing searched", true),
		keepOut,
		r.homeCommand(),
		r.addShapeCommand("afresh", "Have some water searched again", plan.Afresh),
		r.command("list", "List the station's surveys", cobra.NoArgs, r.list),
		r.waiting(r.command("back ID", "Go back to a survey that list shows", cobra.ExactArgs(1), r.goBack)),
		r.waiting(r.command("start", "Order the fleet to start", cobra.NoArgs, r.start)),
	)
	return cmd
}

func (r *taskRun) command(use, short string, args cobra.PositionalArgs, run func(context.Context, []string) error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: args, RunE: func(cmd *cobra.Command, args []string) (err error) {
		if r.client, err = station.NewClient(r.address, cmp.Or(r.token, os.Getenv("SHOAL_TOKEN"))); err != nil {
			return badInput(fmt.Errorf("--station: %w", err))
		}
		if cmd.Flags().Changed("timeout") && (!r.wait || r.timeout <= 0) {
			return badInput(errors.New("--timeout needs --wait, and a time above 0"))
		}
		r.out, r.errOut = cmd.OutOrStdout(), cmd.ErrOrStderr()
		if err = run(cmd.Context(), args); errors.Is(err, station.ErrToken) {
			return badInput(err)
		}
		return err
	}}
}

// waiting adds the flags of a command that sends something to the vehicles.
func (r *taskRun) waiting(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&r.wait, "wait", false, "wait until every vehicle holds it")
	cmd.Flags().DurationVar(&r.timeout, "timeout", 5*time.Minute, "with --wait, give up after this `TIME`")
	return cmd
}

// editing adds the flags of a command that sends a plan.
func (r *taskRun) editing(cmd *cobra.Command) *cobra.Command {
	r.waiting(cmd).Flags().BoolVar(&r.dryRun, "dry-run", false, "print the estimate, and send nothing")
	cmd.MarkFlagsMutuallyExclusive("dry-run", "wait")
	return cmd
}

func (r *taskRun) show(ctx context.Context, _ []string) error {
	task, err := r.client.Task(ctx)
	if err != nil {
		return err
	}
	status, err := r.client.Status(ctx)
	if err == nil {
		printTask(r.out, task, status)
	}
	return err
}

func (r *taskRun) list(ctx context.Context, _ []string) error {
	surveys, err := r.client.Surveys(ctx)
	if err != nil {
		return err
	}
	return printSurveys(r.out, surveys)
}

func (r *taskRun) goBack(ctx context.Context, args []string) error {
	surveys, err := r.client.Surveys(ctx)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(surveys, func(survey shore.Listed) bool { return survey.ID == args[0] }) {
		return badInput(fmt.Errorf("the station holds no survey %q: shoal task list shows their ids", args[0]))
	}
	task, err := r.client.Return(ctx, args[0])
	if err != nil {
		return err
	}
	fmt.Fprintf(r.out, "The station is back on %s. The vehicles will stop, and wait for a start.\n", surveyText(task.Plan.Name))
	return r.awaitDelivery(ctx, task.Version)
}

func (r *taskRun) start(ctx context.Context, _ []string) error {
	if err := r.client.Start(ctx); err != nil {
		return err
	}
	fmt.Fprintln(r.out, "Start ordered.")
	return r.await(ctx, "the start", func(status shore.Status) (held, awaited []int, err error) {
		if status.Order == nil || status.Order.Action != "start" {
			return nil, nil, errors.New("another order has replaced the start")
		}
		return status.Order.Confirmed, status.Order.Awaited, nil
	})
}

// edit changes the plan in force, and sends it or prints its estimate.
func (r *taskRun) edit(ctx context.Context, newSurvey bool, change func(*plan.Plan) error) error {
	task, err := r.client.Task(ctx)
	if err != nil {
		return err
	}
	if err := change(&task.Plan); err != nil {
		return err
	}
	submission := station.Submission{Plan: task.Plan, NewSurvey: newSurvey}
	if r.dryRun {
		estimate, err := r.client.Check(ctx, submission)
		if err == nil {
			printEstimate(r.out, estimate)
		}
		return err
	}
	if task, err = r.client.Send(ctx, submission); err != nil {
		return err
	}
	fmt.Fprintf(r.out, "Sent version %d of %s.\n", task.Version, surveyText(task.Plan.Name))
	return r.awaitDelivery(ctx, task.Version)
}

func (r *taskRun) awaitDelivery(ctx context.Context, version int) error {
	return r.await(ctx, fmt.Sprint("version ", version), func(status shore.Status) (held, awaited []int, err error) {
		switch delivery := status.Task; {
		case delivery == nil || delivery.Version != version:
			return nil, nil, fmt.Errorf("another task has replaced version %d", version)
		case len(delivery.Refused) > 0 && len(delivery.Awaited) == 0:
			return nil, nil, fmt.Errorf("version %d is in force, but %s cannot work on any of it", version, vehiclesText(delivery.Refused))
		default:
			return delivery.Held, delivery.Awaited, nil
		}
	})
}

// await returns, with --wait, once some vehicle holds what was sent and none is awaited.
func (r *taskRun) await(ctx context.Context, what string, progress func(shore.Status) (held, awaited []int, err error)) error {
	for deadline := time.Now().Add(r.timeout); r.wait; {
		status, err := r.client.Status(ctx)
		if err != nil {
			return err
		}
		switch held, awaited, err := progress(status); {
		case err != nil:
			return err
		case len(held) > 0 && len(awaited) == 0:
			fmt.Fprintf(r.out, "Held by %s.\n", vehiclesText(held))
			return nil
		case time.Now().After(deadline):
			return fmt.Errorf("after %v %s has not reached %s; the station goes on sending it", r.timeout, what, cmp.Or(vehiclesText(awaited), "any vehicle"))
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("interrupted; the station goes on sending %s", what)
		case <-time.After(200 * time.Millisecond):
		}
	}
	return nil
}
