package telemetry

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// ShowFence sets the fence that a ground station downloads.
func (p *Port) ShowFence(fence geo.Fence) { p.plans.SetFence(autopilot.FenceItems(fence.Zones)) }

// offerFence passes on an uploaded fence, unless it is the one that is shown, and tells the operator of a refusal.
func (p *Port) offerFence(items []autopilot.FenceItem) bool {
	if slices.EqualFunc(items, p.plans.Fence(), sameItem) {
		return true
	}
	zones, err := autopilot.FenceZones(items)
	if err == nil {
		err = p.acceptFence(geo.Fence{Zones: zones})
	}
	if err != nil {
		p.Say(groundstation.Warning, "Fence refused: "+err.Error())
	}
	return err == nil
}

// sameItem allows for the last digit, which QGroundControl can lose between a download and an upload.
func sameItem(a, b autopilot.FenceItem) bool {
	return a.Command == b.Command && a.Size == b.Size && max(a.Lat-b.Lat, b.Lat-a.Lat, a.Lon-b.Lon, b.Lon-a.Lon) <= 1
}
