package shore

import (
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// able tells which vehicles' claims stand. One that the shore merely cannot hear keeps its water.
func (s *survey) able() (able [256]bool) {
	for _, p := range s.peers {
		able[p.id] = !s.lost(p) && (p.heartbeat == nil || p.heartbeat.Able)
	}
	return able
}

// shares outlines the unfinished cells of each able vehicle.
func (s *survey) shares(able *[256]bool) []Share {
	// Each square of this tiling is one cell of the chart's, so tracing is a thousand times less work.
	const side = geo.Squares
	coarse := geo.Tiling{Cols: s.state.Chart().Cols/side + 1, Rows: s.state.Chart().Rows/side + 1, Size: s.state.Chart().Size * side, Origin: s.state.Chart().Origin}
	held := map[uint8]map[geo.Cell]*geo.Bitmap{}
	for c := range geo.Cell(s.state.Chart().Len()) {
		holder := s.ledger.Holder(c, able)
		if !able[holder] || s.state.Map.Left(c) == 0 {
			continue
		}
		col, row := s.state.Chart().ColRow(c)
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
			share.Outline = append(share.Outline, s.outline(patch))
		}
		shares = append(shares, share)
	}
	return shares
}

func (s *survey) outline(patch geo.Patch) orb.Polygon {
	polygon := make(orb.Polygon, len(patch.Rings))
	for i, ring := range patch.Rings {
		for _, corner := range ring {
			polygon[i] = append(polygon[i], s.state.Chart().Frame.ToLonLat(corner))
		}
	}
	return polygon
}
