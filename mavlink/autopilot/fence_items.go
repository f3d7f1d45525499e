package autopilot

import (
	"fmt"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// FenceItem is one step of a fence as the mission protocol carries it: a polygon's vertex, or a circle.
type FenceItem struct {
	Command  common.MAV_CMD
	Size     float32 // the polygon's number of vertices, or the circle's radius in metres
	Lat, Lon int32   // degrees × 1e7
}

// FenceItemOf takes the item out of a message.
func FenceItemOf(m *common.MessageMissionItemInt) FenceItem {
	if m.Command == common.MAV_CMD_NAV_FENCE_RETURN_POINT || math.IsNaN(float64(m.Param1)) {
		return FenceItem{m.Command, 0, m.X, m.Y}
	}
	return FenceItem{m.Command, m.Param1, m.X, m.Y}
}

// Message addresses the item as number seq of a fence.
func (item FenceItem) Message(seq uint16, system, component uint8) *common.MessageMissionItemInt {
	return &common.MessageMissionItemInt{
		TargetSystem: system, TargetComponent: component, Seq: seq, MissionType: common.MAV_MISSION_TYPE_FENCE,
		Frame: common.MAV_FRAME_GLOBAL, Command: item.Command, Param1: item.Size, X: item.Lat, Y: item.Lon,
	}
}

func (item FenceItem) point() orb.Point {
	return orb.Point{float64(item.Lon) / 1e7, float64(item.Lat) / 1e7}
}

func itemAt(command common.MAV_CMD, size float64, p orb.Point) FenceItem {
	return FenceItem{command, float32(size), int32(math.Round(p.Lat() * 1e7)), int32(math.Round(math.Remainder(p.Lon(), 360) * 1e7))}
}

// FenceItems lists zones as items.
func FenceItems(zones []geo.Zone) []FenceItem {
	var items []FenceItem
	for _, zone := range zones {
		vertex, circle := common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION
		if zone.Exclusion {
			vertex, circle = common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION
		}
		ring := zone.Ring
		if ring == nil {
			items = append(items, itemAt(circle, zone.Radius, zone.Centre))
		} else if len(ring) > 1 && ring[0] == ring[len(ring)-1] {
			ring = ring[:len(ring)-1]
		}
		for _, p := range ring {
			items = append(items, itemAt(vertex, float64(len(ring)), p))
		}
	}
	return items
}

// FenceZones is the inverse of FenceItems. An item that it does not know is an error, since it may forbid some water.
func FenceZones(items []FenceItem) ([]geo.Zone, error) {
	var zones []geo.Zone
	for i := 0; i < len(items); i++ {
		switch item := items[i]; item.Command {
		case common.MAV_CMD_NAV_FENCE_RETURN_POINT:
		case common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION:
			if item.Size <= 0 || math.IsInf(float64(item.Size), 0) {
				return nil, fmt.Errorf("fence item %d is a circle of radius %g m", i, item.Size)
			}
			zones = append(zones, geo.Zone{
				Exclusion: item.Command == common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, Centre: item.point(), Radius: float64(item.Size),
			})
		case common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION:
			ring := leadingRing(items[i:])
			if len(ring) < 3 || float32(len(ring)) != item.Size {
				return nil, fmt.Errorf("the polygon at fence item %d claims %g vertices and has %d", i, item.Size, len(ring))
			}
			zones = append(zones, geo.Zone{Exclusion: item.Command == common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, Ring: ring})
			i += len(ring) - 1
		default:
			return nil, fmt.Errorf("fence item %d has the unknown command %d", i, uint64(item.Command))
		}
	}
	return zones, nil
}

// leadingRing returns the vertices that belong with the first item.
func leadingRing(items []FenceItem) orb.Ring {
	var ring orb.Ring
	for _, item := range items {
		if item.Command != items[0].Command || item.Size != items[0].Size || float32(len(ring)) >= item.Size {
			break
		}
		ring = append(ring, item.point())
	}
	return ring
}
