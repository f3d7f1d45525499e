package pilot

import "github.com/shoal-fleet/shoal/internal/params"

func decimal(name string, value float64) params.Param { return params.Param{Name: name, Value: value} }

func integer(name string, value int) params.Param {
	return params.Param{Name: name, Value: float64(value), Encoding: params.Integer}
}

func px4Integer(name string, value int) params.Param {
	return params.Param{Name: name, Value: float64(value), Encoding: params.IntegerBits}
}

// The parameters are those of a vehicle that has been fitted out for Shoal, not the firmware's defaults.
func arduPilotParams(config Config) params.List {
	return params.List{
		integer("SYSID_THISMAV", int(config.System)), integer("SYSID_MYGCS", groundStationSystem), integer("SYSID_ENFORCE", 0),
		integer("FS_GCS_ENABLE", 0), decimal("FS_GCS_TIMEOUT", 5),
		integer("FENCE_ENABLE", 0), integer("FENCE_TYPE", 4), decimal("FENCE_RADIUS", 300), decimal("FENCE_MARGIN", 2),
		integer("FENCE_OPTIONS", 0), integer("FENCE_TOTAL", 0), integer("SERIAL1_OPTIONS", 0),
	}
}

func roverParams(config Config) params.List {
	return append(arduPilotParams(config), decimal("WP_SPEED", config.Hull.Speed), integer("FRAME_CLASS", 2),
		integer("FENCE_ACTION", 2), integer("FS_THR_ENABLE", 0), integer("FS_ACTION", 2))
}

func subParams(config Config) params.List {
	return append(arduPilotParams(config), decimal("WPNAV_SPEED", 100*config.Hull.Speed),
		integer("FS_PILOT_INPUT", 0), integer("FS_LEAK_ENABLE", 1))
}

func px4Params(config Config) params.List {
	return params.List{
		px4Integer("MAV_SYS_ID", int(config.System)), px4Integer("MAV_FWDEXTSP", 1), decimal("RO_SPEED_LIM", config.Hull.Speed),
		px4Integer("COM_OBL_RC_ACT", px4HoldOnLoss), decimal("COM_OF_LOSS_T", 1),
		px4Integer("NAV_DLL_ACT", 0), px4Integer("NAV_RCL_ACT", 1), px4Integer("COM_RCL_EXCEPT", 6), px4Integer("COM_RC_IN_MODE", 3),
	}
}

// parameters are the autopilot's stored settings.
type parameters struct{ params.List }

// set changes a parameter, or adds it.
func (p *parameters) set(name string, value float64) {
	if i := p.Index(name); i >= 0 {
		p.List[i].Value = value
	} else {
		p.List = append(p.List, decimal(name, value))
	}
}

// value is 0 for a parameter that the firmware lacks.
func (p *parameters) value(name string) float64 {
	if i := p.Index(name); i >= 0 {
		return p.List[i].Value
	}
	return 0
}
