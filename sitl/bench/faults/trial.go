package faults

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
)

// Outcome is how one plan went.
type Outcome struct {
	Plan      Plan
	Violation *Violation // nil if every promise held
	Simulated time.Duration
	Closest   float64         // metres between two hulls' centres, where neither had an excuse
	Survey    *results.Survey // as it stood at the end; nil after a crash
}

// trial is one plan being run.
type trial struct {
	Plan
	sim     *sitl.Simulation
	checker *checker
	clocks  []time.Duration // by vehicle: the error of its wall clock
}

// Run plays a plan until the survivors are done or a promise is broken. If narrate is not nil, it is told
// each vehicle's events. The error is the context's, or says that the scenario cannot be laid out.
func Run(ctx context.Context, plan Plan, narrate func(line string)) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			outcome = Outcome{Plan: plan, Violation: &Violation{Promise: NoCrash, Detail: fmt.Sprintf("%v\n%s", cause, debug.Stack())}}
		}
	}()
	t, err := newTrial(plan)
	if err != nil {
		return Outcome{}, err
	}
	if narrate != nil {
		t.narrateTo(narrate)
	}
	return t.run(ctx)
}

func newTrial(plan Plan) (*trial, error) {
	sim, err := sitl.New(plan.Scenario)
	if err != nil {
		return nil, err
	}
	return &trial{
		Plan: plan, sim: sim, checker: newChecker(sim, plan.calm()),
		clocks: make([]time.Duration, len(sim.Fleet)),
	}, nil
}

func (t *trial) run(ctx context.Context) (Outcome, error) {
	for !t.checker.over() {
		if t.sim.Now()%time.Minute == 0 && ctx.Err() != nil {
			return Outcome{}, ctx.Err()
		}
		if err := t.step(); err != nil {
			return Outcome{}, err
		}
	}
	survey := t.sim.Results()
	t.checker.judgeResults(survey)
	return Outcome{
		Plan: t.Plan, Violation: t.checker.violation, Simulated: t.sim.Now(), Closest: t.checker.closest, Survey: survey,
	}, nil
}

func (t *trial) step() error {
	if t.sim.Started() {
		t.inflict(t.sim.Elapsed())
	}
	if err := t.sim.Step(); err != nil {
		return err
	}
	t.checker.observe()
	return nil
}

// inflict brings the world into line with the faults in force.
func (t *trial) inflict(elapsed time.Duration) {
	loss := t.Scenario.Radio.Loss
	for i := range t.Faults {
		if f := &t.Faults[i]; f.Kind == HeavyLoss && f.active(elapsed) {
			loss = max(loss, f.Loss)
		}
	}
	t.sim.Channel.SetLoss(loss)
	for _, v := range t.sim.Fleet {
		if v.Lost == "" {
			t.inflictOn(v, elapsed)
		}
	}
}

func (t *trial) inflictOn(v *sitl.Vehicle, elapsed time.Duration) {
	var offset geo.Vec
	var flagged, silent, seized bool
	for i := range t.Faults {
		f := &t.Faults[i]
		if f.Vehicle != v.ID {
			continue
		}
		// The first step that can be reached is the one after the start.
		if max(f.From, companion.StepPeriod) == elapsed {
			t.begin(f, v)
		}
		if f.active(elapsed) {
			offset = offset.Add(f.Offset)
			flagged, silent, seized = flagged || f.Flagged, silent || f.Kind == SonarOutage, seized || f.Kind == Takeover
		}
	}
	v.Pilot.SetPositionOffset(offset)
	v.Pilot.SetGlitch(flagged)
	v.SonarSilent = silent

	cause := v.Status().Verdict.Cause
	awaitsResume := cause == safety.TakenOver || cause == safety.Disturbed
	if !seized && v.Core != nil && awaitsResume && elapsed%time.Second == 0 {
		_ = v.Core.Order(safety.Resume, false) // if it is refused, the operator tries again
	}
	if seized || offset != (geo.Vec{}) || v.Core == nil || awaitsResume {
		t.checker.excuse(v)
	}
	if elapsed%(5*time.Second) == 0 {
		const someMorning = 1_780_000_000 * time.Second
		v.Pilot.Send(&common.MessageSystemTime{TimeUnixUsec: uint64(max(0, someMorning+elapsed+t.clocks[v.ID-1]) / time.Microsecond)})
	}
}

func (t *trial) begin(f *Fault, v *sitl.Vehicle) {
	switch f.Kind {
	case Death:
		t.sim.Fail(v.ID)
	case Reboot:
		t.sim.Reboot(v.ID, f.To-f.From)
		if f.LosesJournal {
			v.LoseJournal()
			t.checker.forgetJournal(v)
		}
	case Takeover:
		if f.Adrift {
			v.Pilot.OperatorManual()
		} else {
			v.Pilot.OperatorHold()
		}
	case ClockStep:
		t.clocks[v.ID-1] += f.Step
	}
}

func (t *trial) narrateTo(narrate func(line string)) {
	for _, v := range t.sim.Fleet {
		v.Tap = func(_ []mavlink.Message, out *companion.Output) {
			if out == nil {
				return
			}
			for _, event := range out.Events {
				narrate(fmt.Sprintf("%7.1f s  vehicle %d: %s", t.sim.Elapsed().Seconds(), v.ID, event.Text))
			}
		}
	}
}
