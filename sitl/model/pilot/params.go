package pilot

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Param is one of the autopilot's parameters.
type Param struct {
	Name    string
	Value   float64
	Integer bool
}

// The parameters are those of a vehicle that has been fitted out for Shoal, not the firmware's defaults.
func arduPilotParams(config Config) []Param {
	return []Param{
		{"SYSID_THISMAV", float64(config.System), true}, {"SYSID_MYGCS", groundStationSystem, true}, {"SYSID_ENFORCE", 0, true},
		{"FS_GCS_ENABLE", 0, true}, {"FS_GCS_TIMEOUT", 5, false},
		{"FENCE_ENABLE", 0, true}, {"FENCE_TYPE", 4, true}, {"FENCE_RADIUS", 300, false}, {"FENCE_MARGIN", 2, false},
		{"FENCE_OPTIONS", 0, true},
	}
}

func roverParams(config Config) []Param {
	return append(arduPilotParams(config), Param{"WP_SPEED", config.Hull.TopSpeed, false}, Param{"FRAME_CLASS", 2, true})
}

func subParams(config Config) []Param {
	return append(arduPilotParams(config), Param{"WPNAV_SPEED", 100 * config.Hull.TopSpeed, false},
		Param{"FS_PILOT_INPUT", 0, true}, Param{"FS_LEAK_ENABLE", 1, true})
}

func px4Params(config Config) []Param {
	return []Param{
		{"MAV_SYS_ID", float64(config.System), true}, {"MAV_FWDEXTSP", 1, true}, {"RO_SPEED_LIM", config.Hull.TopSpeed, false},
		{"COM_OBL_RC_ACT", px4HoldOnLoss, true}, {"COM_OF_LOSS_T", 1, false},
	}
}

// Params lists the parameters. The caller must not change the list.
func (a *Autopilot) Params() []Param { return a.params }

// SetParam changes a parameter, or adds it. Those that alter behaviour are FS_GCS_ENABLE, FS_GCS_TIMEOUT,
// FS_LEAK_ENABLE and COM_OBL_RC_ACT.
func (a *Autopilot) SetParam(name string, value float64) {
	for i := range a.params {
		if a.params[i].Name == name {
			a.params[i].Value = value
			return
		}
	}
	a.params = append(a.params, Param{Name: name, Value: value})
}

func (a *Autopilot) param(name string) float64 {
	for _, p := range a.params {
		if p.Name == name {
			return p.Value
		}
	}
	return 0
}

// SendParam queues the value of Params()[index].
func (a *Autopilot) SendParam(index int) {
	p := a.params[index]
	m := &common.MessageParamValue{
		ParamId: p.Name, ParamValue: float32(p.Value), ParamType: common.MAV_PARAM_TYPE_REAL32,
		ParamCount: uint16(len(a.params)), ParamIndex: uint16(index),
	}
	if p.Integer {
		m.ParamType = common.MAV_PARAM_TYPE_INT32
		if a.firmware.family == autopilot.PX4 {
			m.ParamValue = math.Float32frombits(uint32(int32(p.Value)))
		}
	}
	a.Send(m)
}

func (a *Autopilot) onParamRead(m *common.MessageParamRequestRead) bool {
	for i, p := range a.params {
		if i == int(m.ParamIndex) || m.ParamIndex < 0 && p.Name == m.ParamId {
			a.SendParam(i)
			return true
		}
	}
	return false
}
