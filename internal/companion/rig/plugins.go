package rig

import (
	"context"
	"log/slog"

	"github.com/shoal-fleet/shoal/internal/pluginhost"
	"github.com/shoal-fleet/shoal/internal/sonar/live"
)

// startClassifier puts the named plugin, if any, between the sonars and the vehicle.
func (s *Sonars) startClassifier(ctx context.Context, text string, log *slog.Logger) error {
	if text == "" {
		return nil
	}
	plugin, err := pluginhost.Parse(text)
	if err == nil {
		err = plugin.Check()
	}
	if err != nil {
		return err
	}
	classifier := pluginhost.NewClassifier(plugin, s.emit, log)
	s.emit = classifier.Take
	s.running.Go(func() { classifier.Run(ctx) })
	return nil
}

func (s *Sonars) startPlugin(ctx context.Context, spec live.Spec, host live.Host, log *slog.Logger) error {
	if err := pluginhost.Driver(spec).Check(); err != nil {
		return err
	}
	s.running.Go(func() { pluginhost.RunDriver(ctx, spec, host, log) })
	return nil
}
