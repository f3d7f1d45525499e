package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
)

// ParamStatus says how far the reading of a parameter has come.
type ParamStatus uint8

// The stages of reading a parameter.
const (
	ParamPending ParamStatus = iota
	ParamKnown
	ParamAbsent // several requests went unanswered, which is how firmware says that it has no such parameter
)

const (
	paramRetry   = 500 * time.Millisecond
	paramTries   = 6
	paramsAtOnce = 4 // requests in one Flush; ArduPilot's queue of them is short
)

type param struct {
	name      string
	value     float64
	status    ParamStatus
	triesLeft int
	retry     timer
}

// paramReader reads the few parameters that have been asked for. It has no way to write one.
type paramReader struct{ wanted []*param }

func (r *paramReader) find(name string) *param {
	for _, p := range r.wanted {
		if p.name == name {
			return p
		}
	}
	return nil
}

func (r *paramReader) get(name string) (float64, ParamStatus) {
	p := r.find(name)
	if p == nil {
		p = &param{name: name, triesLeft: paramTries}
		r.wanted = append(r.wanted, p)
	}
	return p.value, p.status
}

// refresh asks once more for a parameter that has been read before.
func (r *paramReader) refresh(name string) {
	if p := r.find(name); p != nil && p.status != ParamPending {
		p.triesLeft = 1
	}
}

func (r *paramReader) flush(now time.Duration, out *outbox) {
	sent := 0
	for _, p := range r.wanted {
		if p.triesLeft == 0 && p.status != ParamPending || sent == paramsAtOnce || !p.retry.due(now, paramRetry) {
			continue
		}
		if p.triesLeft == 0 {
			p.status = ParamAbsent
			continue
		}
		p.triesLeft--
		sent++
		out.send(&common.MessageParamRequestRead{
			TargetSystem: out.system, TargetComponent: mavlink.AutopilotComponent, ParamId: p.name, ParamIndex: -1,
		})
	}
}

func (r *paramReader) onValue(m *common.MessageParamValue, family Family) {
	p := r.find(m.ParamId)
	if p == nil {
		return
	}
	p.value, p.status, p.triesLeft = float64(m.ParamValue), ParamKnown, 0
	// PX4 puts an integer's bytes in the float; ArduPilot converts its value.
	if family == PX4 && m.ParamType != common.MAV_PARAM_TYPE_REAL32 {
		p.value = float64(int32(math.Float32bits(m.ParamValue)))
	}
}
