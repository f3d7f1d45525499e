package telemetry

import (
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// settable are the parameters that alter what the embedded autopilot does.
var settable = []string{"FS_GCS_ENABLE", "FS_GCS_TIMEOUT", "FS_LEAK_ENABLE"}

// setupParameters describe a calibrated radio, compass and accelerometer. Without them QGroundControl opens
// a warning about missing parameters, and holds that the vehicle is not set up.
func setupParameters() []pilot.Param {
	var params []pilot.Param
	whole := func(name string, value int) {
		params = append(params, pilot.Param{Name: name, Value: float64(value), Integer: true})
	}
	for i, stick := range []string{"ROLL", "PITCH", "THROTTLE", "YAW"} {
		whole("RCMAP_"+stick, i+1)
		whole(fmt.Sprintf("RC%d_MIN", i+1), 1000)
		whole(fmt.Sprintf("RC%d_TRIM", i+1), 1500)
		whole(fmt.Sprintf("RC%d_MAX", i+1), 2000)
	}
	for _, compass := range []string{"", "2", "3"} {
		whole("COMPASS_DEV_ID"+compass, 0)
		whole("COMPASS_USE"+compass, 0)
	}
	for _, vector := range []string{"COMPASS_OFS", "COMPASS_OFS2", "COMPASS_OFS3", "INS_ACCOFFS"} {
		for _, axis := range []string{"_X", "_Y", "_Z"} {
			params = append(params, pilot.Param{Name: vector + axis, Value: 0.001})
		}
	}
	return params
}

func (p *Port) parameters() []pilot.Param { return slices.Concat(p.pilot.Params(), setupParameters()) }

func indexOf(params []pilot.Param, name string) int {
	return slices.IndexFunc(params, func(param pilot.Param) bool { return param.Name == name })
}

func (p *Port) onParameterMessage(m mavlink.Message) {
	switch body := m.Body.(type) {
	case *common.MessageParamRequestList:
		if p.addressed(body.TargetSystem, body.TargetComponent) {
			params := p.parameters()
			for index := range params {
				p.sendParameter(params, index)
			}
		}
	case *common.MessageParamRequestRead:
		if p.addressed(body.TargetSystem, body.TargetComponent) {
			params, index := p.parameters(), int(body.ParamIndex)
			if index < 0 {
				index = indexOf(params, body.ParamId)
			}
			p.sendParameter(params, index)
		}
	case *common.MessageParamSet:
		if p.addressed(body.TargetSystem, body.TargetComponent) {
			p.setParameter(body.ParamId, float64(body.ParamValue))
		}
	}
}

func (p *Port) setParameter(name string, value float64) {
	index := indexOf(p.parameters(), name)
	switch {
	case index < 0:
	case !slices.Contains(settable, name):
		p.Say(groundstation.Warning, name+" is fixed in a simulation")
	case value >= 0 && value <= math.MaxInt16:
		p.pilot.SetParam(name, value)
	}
	p.sendParameter(p.parameters(), index)
}

// sendParameter sends whole numbers by value, as ArduPilot does.
func (p *Port) sendParameter(params []pilot.Param, index int) {
	if index < 0 || index >= len(params) {
		p.Say(groundstation.Info, "No such parameter")
		return
	}
	kind := common.MAV_PARAM_TYPE_REAL32
	if params[index].Integer {
		kind = common.MAV_PARAM_TYPE_INT32
	}
	p.send(&common.MessageParamValue{
		ParamId: params[index].Name, ParamValue: float32(params[index].Value), ParamType: kind,
		ParamCount: uint16(len(params)), ParamIndex: uint16(index),
	})
}
