package pilot

import (
	"fmt"
	"hash/crc32"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Fence returns the stored fence. It is not enforced, so that a simulation shows where Shoal's own steering
// would take a vehicle.
func (a *Autopilot) Fence() (geo.Fence, error) {
	zones, err := autopilot.FenceZones(a.plans.Fence())
	return geo.Fence{Zones: zones, Union: a.param("FENCE_OPTIONS") == unionOption}, err
}

const unionOption = 2

// SetFence replaces the stored fence, as an upload would.
func (a *Autopilot) SetFence(fence geo.Fence) {
	items := autopilot.FenceItems(fence.Zones)
	a.acceptFence(items)
	a.plans.SetFence(items)
	if a.firmware.family != autopilot.PX4 {
		a.SetParam("FENCE_OPTIONS", 0)
		if fence.Union {
			a.SetParam("FENCE_OPTIONS", unionOption)
		}
	}
}

// acceptFence refuses a malformed fence. For any other it renews the checksum that PX4 reports, or sends
// FENCE_TOTAL unasked, as ArduPilot does.
func (a *Autopilot) acceptFence(items []autopilot.FenceItem) bool {
	if _, err := autopilot.FenceZones(items); err != nil {
		return false
	}
	if a.plans.FenceID = 0; a.firmware.family == autopilot.PX4 && len(items) > 0 {
		a.plans.FenceID = crc32.ChecksumIEEE(fmt.Append(nil, items))
	}
	if total := a.params.Index("FENCE_TOTAL"); total >= 0 && a.now > 0 {
		a.params[total].Value = float64(len(items))
		a.Send(&common.MessageParamValue{
			ParamId: "FENCE_TOTAL", ParamValue: float32(len(items)), ParamType: common.MAV_PARAM_TYPE_INT32,
			ParamCount: uint16(len(a.params)), ParamIndex: math.MaxUint16,
		})
	}
	return true
}
