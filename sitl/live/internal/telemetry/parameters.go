package telemetry

import (
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/internal/params"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// settable are the parameters that alter what the embedded autopilot does.
var settable = []string{"FS_GCS_ENABLE", "FS_GCS_TIMEOUT", "FS_LEAK_ENABLE"}

// setupParameters describe a calibrated radio, compass and accelerometer. Without them QGroundControl opens
// a warning about missing parameters, and holds that the vehicle is not set up.
func setupParameters() (list params.List) {
	whole := func(name string, value int) {
		list = append(list, params.Param{Name: name, Value: float64(value), Encoding: params.Integer})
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
			list = append(list, params.Param{Name: vector + axis, Value: 0.001})
		}
	}
	return list
}

// answerParameters answers a request of the parameter protocol that is addressed to a system and a component.
func (p *Port) answerParameters(request message.Message, system, component uint8) {
	if !p.addressed(system, component) {
		return
	}
	if set, ok := request.(*common.MessageParamSet); ok {
		if !slices.Contains(settable, set.ParamId) {
			p.Say(groundstation.Warning, set.ParamId+" is fixed in a simulation")
		} else if set.ParamValue >= 0 && set.ParamValue <= math.MaxInt16 && p.pilot.Params().Index(set.ParamId) >= 0 {
			p.pilot.SetParam(set.ParamId, float64(set.ParamValue))
		}
	}
	if !slices.Concat(p.pilot.Params(), setupParameters()).Answer(request, p.send) {
		p.Say(groundstation.Info, "No such parameter")
	}
}
