package pilot

import (
	"fmt"
	"hash/crc32"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/internal/plans"
)

// unionOption is the bit of FENCE_OPTIONS that makes any one inclusion zone enough.
const unionOption = 2

// fenceStore keeps the fence, among the other plans that can be uploaded, and tells of a change as the firmware does.
type fenceStore struct {
	plans   plans.Store
	px4     bool
	params  *parameters
	running bool // time has begun, so that there may be someone to tell
}

func newFenceStore(system uint8, px4 bool, params *parameters, send func(message.Message)) *fenceStore {
	s := &fenceStore{px4: px4, params: params}
	s.plans = plans.Store{System: system, Send: send, AcceptFence: s.accept}
	return s
}

func (s *fenceStore) get() (geo.Fence, error) {
	zones, err := autopilot.FenceZones(s.plans.Fence())
	return geo.Fence{Zones: zones, Union: s.params.value("FENCE_OPTIONS") == unionOption}, err
}

func (s *fenceStore) set(fence geo.Fence) {
	items := autopilot.FenceItems(fence.Zones)
	s.accept(items)
	s.plans.SetFence(items)
	if !s.px4 {
		s.params.set("FENCE_OPTIONS", 0)
		if fence.Union {
			s.params.set("FENCE_OPTIONS", unionOption)
		}
	}
}

// accept refuses a malformed fence. For any other it renews the checksum that PX4 reports, or sends FENCE_TOTAL
// unasked, as ArduPilot does.
func (s *fenceStore) accept(items []autopilot.FenceItem) bool {
	if _, err := autopilot.FenceZones(items); err != nil {
		return false
	}
	if s.plans.FenceID = 0; s.px4 && len(items) > 0 {
		s.plans.FenceID = crc32.ChecksumIEEE(fmt.Append(nil, items))
	}
	if !s.px4 && s.running {
		s.params.set("FENCE_TOTAL", float64(len(items)))
		s.plans.Send(&common.MessageParamValue{
			ParamId: "FENCE_TOTAL", ParamValue: float32(len(items)), ParamType: common.MAV_PARAM_TYPE_INT32,
			ParamCount: uint16(len(s.params.List)), ParamIndex: math.MaxUint16,
		})
	}
	return true
}
