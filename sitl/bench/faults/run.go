package faults

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
)

// Outcome is how one plan went.
type Outcome struct {
	Violation *Violation      // nil if every promise held
	Survey    *results.Survey // as it stood at the end; nil after a crash

	plan      Plan
	simulated time.Duration
	survivors int
	excused   [excuses]bool

	closest float64 // metres between two hulls' centres
}

// run is one plan being played.
type run struct {
	plan    Plan
	sim     *sitl.Simulation
	checker *checker
}

// Run plays a plan until the survivors are done or a promise is broken. If narrate is not nil, it is told
// each vehicle's events. The error is the context's, or says that the scenario cannot be laid out.
func Run(ctx context.Context, plan Plan, narrate func(line string)) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			outcome = Outcome{plan: plan, Violation: &Violation{promise: noCrash, detail: fmt.Sprintf("%v\n%s", cause, debug.Stack())}}
		}
	}()
	r, err := newRun(plan)
	if err != nil {
		return Outcome{}, err
	}
	if narrate != nil {
		r.narrateTo(narrate)
	}
	return r.play(ctx)
}

func newRun(plan Plan) (*run, error) {
	sim, err := sitl.New(plan.Scenario)
	if err != nil {
		return nil, err
	}
	return &run{plan: plan, sim: sim, checker: newChecker(sim)}, nil
}

func (r *run) play(ctx context.Context) (Outcome, error) {
	c := r.checker
	for !c.over() {
		if r.sim.Now()%time.Minute == 0 && ctx.Err() != nil {
			return Outcome{}, ctx.Err()
		}
		if err := r.step(); err != nil {
			return Outcome{}, err
		}
	}
	survey := r.sim.Results()
	c.judgeResults(survey)
	return Outcome{
		Violation: c.violation, Survey: survey, plan: r.plan, simulated: r.sim.Now(), survivors: len(c.survivors()),
		excused: c.excused, closest: c.safety.closest,
	}, nil
}

func (r *run) step() error {
	if r.sim.Started() && r.sim.Elapsed()%time.Second == 0 {
		r.handBack(r.sim.Elapsed())
	}
	if err := r.sim.Step(); err != nil {
		return err
	}
	r.checker.observe()
	return nil
}

// handBack plays the operator. When a takeover has ended, the operator presses resume every second for as long as
// the vehicle asks for that. A vehicle that was never taken over gets no such help.
func (r *run) handBack(elapsed time.Duration) {
	for _, v := range r.sim.Fleet {
		cause := v.Status().Verdict.Cause
		if v.Core == nil || cause != safety.TakenOver && cause != safety.Disturbed || r.sim.Faults.On(v.ID, elapsed).TakenOver {
			continue
		}
		if slices.ContainsFunc(r.sim.Faults, func(f fault.Fault) bool { return f.Kind == fault.Takeover && f.Vehicle == v.ID && f.To <= elapsed }) {
			_ = v.Core.Order(safety.Resume, false)
		}
	}
}

func (r *run) narrateTo(narrate func(line string)) {
	for _, v := range r.sim.Fleet {
		v.Tap = func(_ []mavlink.Message, out *companion.Output) {
			if out == nil {
				return
			}
			for _, event := range out.Events {
				narrate(fmt.Sprintf("%7.1f s  vehicle %d: %s", r.sim.Elapsed().Seconds(), v.ID, event.Text))
			}
		}
	}
}

// String says how the run ended, and which excuses it needed.
func (o Outcome) String() string {
	text := "Every promise held."
	if o.Violation != nil {
		text = o.Violation.String()
	} else if o.survivors == 0 {
		text = "No promise was broken, but no vehicle was left to finish."
	}
	for e, used := range o.excused {
		if used {
			text += fmt.Sprintf("\nExcused: %s.", excuse(e))
		}
	}
	return text
}

// Seed returns the seed of the plan.
func (o Outcome) Seed() uint64 { return o.plan.Seed }
