// Command shoal searches an area with a fleet of unmanned boats or submersibles.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	exitDone     = 0
	exitFailed   = 1
	exitBadInput = 2
)

// subcommands holds a constructor for each subcommand; the subcommand's own file adds it.
var subcommands []func() *cobra.Command

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "shoal",
		Short: "Search an area with a fleet of unmanned boats, and finish even when some die",
		Long: `Shoal searches an area with a fleet of unmanned boats or submersibles, and finishes even
when some of them die. To see it work, run: shoal sim

It exits with 0 on success, 1 after an error or an unfinished survey, and 2 for a wrong file or flag.`,
		SilenceUsage:       true,
		SilenceErrors:      true,
		DisableSuggestions: true, // an error is one line
	}
	for _, build := range subcommands {
		root.AddCommand(build())
	}
	started := false
	noteStart(root, &started)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	if err == nil {
		return exitDone
	}
	fmt.Fprintln(stderr, "shoal:", err)
	if !started || errors.As(err, new(inputError)) {
		return exitBadInput
	}
	return exitFailed
}

// noteStart sets started once a command's own work begins. An error before that is one of usage.
func noteStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		noteStart(sub, started)
	}
}

// inputError is an error that the user can mend by changing a file or a flag.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks err, if there is one, as the user's to mend.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}
