package faults

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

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
	return &trial{Plan: plan, sim: sim, checker: newChecker(sim, sim.Faults.End())}, nil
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
		t.operate(t.sim.Elapsed())
	}
	if err := t.sim.Step(); err != nil {
		return err
	}
	t.checker.observe()
	return nil
}

// operate plays the operator, who resumes a vehicle once its takeover has ended, and tells the checker of the faults.
func (t *trial) operate(elapsed time.Duration) {
	for _, f := range t.sim.Faults.Beginning(elapsed-companion.StepPeriod, elapsed) {
		if f.LosesJournal {
			t.checker.forgetJournal(t.sim.Fleet[f.Vehicle-1])
		}
	}
	for _, v := range t.sim.Fleet {
		effects, cause := t.sim.Faults.On(v.ID, elapsed), v.Status().Verdict.Cause
		awaitsResume := cause == safety.TakenOver || cause == safety.Disturbed
		if !effects.TakenOver && v.Core != nil && awaitsResume && elapsed%time.Second == 0 {
			_ = v.Core.Order(safety.Resume, false) // if it is refused, the operator tries again
		}
		if v.Lost == "" && (effects.TakenOver || effects.Offset != (geo.Vec{}) || v.Core == nil || awaitsResume) {
			t.checker.excuse(v)
		}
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
