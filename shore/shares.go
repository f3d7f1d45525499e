package shore

import (
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// able tells which vehicles' claims stand. One that the shore merely cannot hear keeps its water.
func (n *Node) able() (able [256]bool) {
	for _, p := range n.peers {
		able[p.id] = !n.lost(p) && (p.heartbeat == nil || p.heartbeat.Able)
	}
	return able
}

// shares outlines the unfinished cells of each able vehicle.
func (n *Node) shares(able *[256]bool) []Share {
	// Each square of this tiling is one cell of the chart's, so tracing is a thousand times less work.
	const side = geo.Squares
	coarse := geo.Tiling{Cols: n.chart.Cols/side + 1, Rows: n.chart.Rows/side + 1, Size: n.chart.Size * side}
	held := map[uint8]map[geo.Cell]*geo.Bitmap{}
	for c := range geo.Cell(n.chart.Len()) {
		holder := n.ledger.Holder(c, able)
		if !able[holder] || n.state.Map.Left(c) == 0 {
			continue
		}
		col, row := n.chart.ColRow(c)
		block := coarse.At(col/side, row/side)
		if held[holder] == nil {
			held[holder] = map[geo.Cell]*geo.Bitmap{}
		}
		if held[holder][block] == nil {
			held[holder][block] = new(geo.Bitmap)
		}
		held[holder][block][row%side] |= 1 << (col % side)
	}

	var shares []Share
	for _, holder := range slices.Sorted(maps.Keys(held)) {
		raster := geo.NewRaster(coarse)
		for block, cells := range held[holder] {
			raster.Set(block, cells)
		}
		share := Share{Vehicle: int(holder)}
		for _, patch := range raster.Patches() {
			share.Outline = append(share.Outline, n.outline(patch))
		}
		shares = append(shares, share)
	}
	return shares
}

func (n *Node) outline(patch geo.Patch) orb.Polygon {
	polygon := make(orb.Polygon, len(patch.Rings))
	for i, ring := range patch.Rings {
		for _, corner := range ring {
			polygon[i] = append(polygon[i], n.chart.Frame.ToLonLat(corner))
		}
	}
	return polygon
}
