package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/shore/plan"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// taskSettings are the flags that change a task's settings. One that is not given leaves its setting as it is.
type taskSettings struct {
	flags                        *pflag.FlagSet
	name, prior                  string
	standoff, overlap, detection float64
}

func addTaskSettings(flags *pflag.FlagSet) *taskSettings {
	s := &taskSettings{flags: flags}
	flags.StringVar(&s.name, "name", "", "the survey's `NAME` (default: the area's)")
	flags.Var(decimal.Flag(&s.standoff, 0), "standoff", "`metres` to keep from the fence and from keep-outs (default: unchanged)")
	flags.Var(decimal.Flag(&s.overlap, 0), "overlap", "`fraction` of a swath that neighbouring lanes share (default: unchanged)")
	flags.Var(decimal.Flag(&s.detection, 0), "detection", "`chance` of showing a target that every place must be given, or 0 for one look (default: unchanged)")
	flags.StringVar(&s.prior, "prior", "", "GeoJSON `FILE` that says where targets are expected, or none to remove it (default: unchanged)")
	return s
}

func (s *taskSettings) given() bool {
	return slices.ContainsFunc([]string{"name", "standoff", "overlap", "detection", "prior"}, s.flags.Changed)
}

// check returns the text of the prior, as a plan holds it.
func (s *taskSettings) check() (priorText *string, err error) {
	switch {
	case s.standoff < 0:
		return nil, fmt.Errorf("--standoff is %g, and must not be negative", s.standoff)
	case s.overlap < 0 || s.overlap >= 1:
		return nil, fmt.Errorf("--overlap is %g, and must be a fraction, such as 0.1", s.overlap)
	case s.detection < 0 || s.detection > geo.MostDetection:
		return nil, fmt.Errorf("--detection is %g, and must be a fraction from 0 to %g, since no search is certain", s.detection, geo.MostDetection)
	case s.prior == "":
		return nil, nil
	case s.prior == switchedOff:
		return new(""), nil
	}
	if _, err := prior.Read(s.prior); err != nil {
		return nil, fmt.Errorf("--prior: %w", err)
	}
	text, err := os.ReadFile(s.prior)
	return new(string(text)), err
}

func (s *taskSettings) apply(p *plan.Plan) {
	if s.flags.Changed("name") {
		p.Name = s.name
	}
	if s.flags.Changed("standoff") {
		p.Standoff = s.standoff
	}
	if s.flags.Changed("overlap") {
		p.Overlap = s.overlap
	}
	if s.flags.Changed("detection") {
		p.Detection = &s.detection
	}
}

func (r *taskRun) printNotes(notes []string) {
	for _, note := range notes {
		fmt.Fprintln(r.errOut, "note:", note)
	}
}

// readArea reads the file here and not at the station, so that a shapefile finds the files beside it.
func (r *taskRun) readArea(path string, options areafile.Options) (geo.Area, error) {
	area, notes, err := areafile.Read(path, options)
	r.printNotes(notes)
	return area, badInput(err)
}

func (r *taskRun) areaCommand(name, short string, newSurvey bool) *cobra.Command {
	var (
		options  areafile.Options
		settings *taskSettings
		vehicle  uint8
	)
	cmd := r.command(name+" [AREA]", short, cobra.MaximumNArgs(1), func(ctx context.Context, args []string) error {
		priorText, err := settings.check()
		var area geo.Area
		switch {
		case err != nil:
			return badInput(err)
		case len(args) > 0 && vehicle != 0:
			return badInput(errors.New("give an area file or --fence-of, not both"))
		case len(args) > 0:
			if area, err = r.readArea(args[0], options); err != nil {
				return err
			}
		case vehicle == 0 && !newSurvey && !settings.given():
			return badInput(errors.New("there is nothing to send: give an area file, --fence-of, or a setting"))
		}
		return r.edit(ctx, newSurvey, func(p *plan.Plan) (err error) {
			var notes []string
			switch {
			case vehicle != 0:
				revised, fenceErr := r.client.TakeFence(ctx, *p, int(vehicle))
				*p, notes, err = revised.Plan, revised.Notes, fenceErr
			case len(args) > 0:
				*p, notes, err = p.WithArea(area, *p)
			}
			r.printNotes(notes)
			settings.apply(p)
			p.Prior = priorText
			return err
		})
	})
	options.AddFlags(cmd.Flags())
	settings = addTaskSettings(cmd.Flags())
	cmd.Flags().Uint8Var(&vehicle, "fence-of", 0, "use the fence in the autopilot of the vehicle with this `ID` as the area")
	return r.editing(cmd)
}

func (r *taskRun) addShapeCommand(name, short string, role plan.Role) *cobra.Command {
	var (
		options areafile.Options
		typed   []string
		radius  float64
	)
	cmd := r.command(name+" [FILE]", short, cobra.MaximumNArgs(1), func(ctx context.Context, args []string) error {
		var shapes []plan.Shape
		switch {
		case len(args) > 0 && len(typed) == 0 && radius == 0:
			options.Obstacles = role == plan.KeepOut
			area, err := r.readArea(args[0], options)
			if err != nil {
				return err
			}
			shapes = plan.ShapesOf(role, area.Survey)
		case len(args) > 0 || len(typed) == 0 || len(typed) == 1 && radius == 0:
			return badInput(errors.New("give a file, or --at with --radius, or --at for each corner"))
		default:
			shape, err := typedShape(role, typed, radius, options)
			if err != nil {
				return badInput(fmt.Errorf("--at: %w", err))
			}
			shapes = []plan.Shape{shape}
		}
		return r.edit(ctx, false, func(p *plan.Plan) error {
			p.Shapes = append(p.Shapes, shapes...)
			return nil
		})
	})
	options.AddFlags(cmd.Flags())
	cmd.Flags().StringArrayVar(&typed, "at", nil, "a circle's centre or, repeated, each corner: a `POSITION` in degrees, degrees and minutes, UTM or MGRS")
	cmd.Flags().Var(decimal.Flag(&radius, 0), "radius", "the circle's radius in `metres`")
	return r.editing(cmd)
}

func typedShape(role plan.Role, positions []string, radius float64, options areafile.Options) (plan.Shape, error) {
	shape := plan.Shape{Role: role, Radius: radius, Width: options.Corridor}
	for _, text := range positions {
		at, err := options.Position(text)
		if err != nil {
			return shape, err
		}
		shape.Points = append(shape.Points, at)
	}
	_, err := shape.Water()
	return shape, err
}

func (r *taskRun) removeKeepOutCommand() *cobra.Command {
	return r.editing(r.command("remove NUMBER", "Remove the keep-out that show gives this number", cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		return r.edit(ctx, false, func(p *plan.Plan) error {
			keepOuts := p.WithRole(plan.KeepOut)
			number, err := strconv.Atoi(args[0])
			if err != nil || number < 1 || number > len(keepOuts) {
				return badInput(fmt.Errorf("there is no keep-out %q: the task has %d", args[0], len(keepOuts)))
			}
			others := slices.DeleteFunc(p.Shapes, func(shape plan.Shape) bool { return shape.Role == plan.KeepOut })
			p.Shapes = append(others, slices.Delete(keepOuts, number-1, number)...)
			return nil
		})
	}))
}
