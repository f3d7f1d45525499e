package devices

import (
	"context"
	"log/slog"

	"github.com/shoal-fleet/shoal/plugins/host"
	"github.com/shoal-fleet/shoal/sonar/live"
)

// startClassifier puts the named plugin, if any, between the sonars and the vehicle.
func (s *Sonars) startClassifier(ctx context.Context, text string, log *slog.Logger) error {
	if text == "" {
		return nil
	}
	plugin, err := host.Parse(text)
	if err == nil {
		err = plugin.Check()
	}
	if err != nil {
		return err
	}
	classifier := host.NewClassifier(plugin, s.emit, log)
	s.emit = classifier.Take
	s.running.Go(func() { classifier.Run(ctx) })
	return nil
}

func (s *Sonars) startPlugin(ctx context.Context, spec live.Spec, reporter live.Host, log *slog.Logger) error {
	if err := host.Driver(spec).Check(); err != nil {
		return err
	}
	s.running.Go(func() { host.RunDriver(ctx, spec, reporter, log) })
	return nil
}
