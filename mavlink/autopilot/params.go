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
	paramRetry  = 500 * time.Millisecond
	paramTries  = 6
	paramsAtOne = 4 // requests in one Flush; ArduPilot's queue of them is short
)

type param struct {
	name      string
	value     float64
	status    ParamStatus
	triesLeft int
	retry     timer
}

// params is the few parameters that have been asked for. There is no way to write one.
type params []*param

func (ps *params) find(name string) *param {
	for _, p := range *ps {
		if p.name == name {
			return p
		}
	}
	p := &param{name: name, triesLeft: paramTries}
	*ps = append(*ps, p)
	return p
}

// Param returns one of the autopilot's parameters. The first call starts the reading; call again until it is not pending.
func (d *Driver) Param(name string) (float64, ParamStatus) {
	p := d.params.find(name)
	return p.value, p.status
}

func (d *Driver) flushParams(now time.Duration) {
	sent := 0
	for _, p := range d.params {
		if p.triesLeft == 0 && p.status != ParamPending || sent == paramsAtOne || !p.retry.due(now, paramRetry) {
			continue
		}
		if p.triesLeft == 0 {
			p.status = ParamAbsent
			continue
		}
		p.triesLeft--
		sent++
		d.send(&common.MessageParamRequestRead{
			TargetSystem: d.state.System, TargetComponent: mavlink.AutopilotComponent, ParamId: p.name, ParamIndex: -1,
		})
	}
}

func (d *Driver) onParam(m *common.MessageParamValue) {
	for _, p := range d.params {
		if p.name != m.ParamId {
			continue
		}
		p.value, p.status, p.triesLeft = float64(m.ParamValue), ParamKnown, 0
		// PX4 puts an integer's bytes in the float; ArduPilot converts its value.
		if d.state.Family == PX4 && m.ParamType != common.MAV_PARAM_TYPE_REAL32 {
			p.value = float64(int32(math.Float32bits(m.ParamValue)))
		}
	}
}
