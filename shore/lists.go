package shore

import (
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
)

// chartLists keeps the parts of a view that are drawn on the chart, and works each out again only when it is
// out of date.
type chartLists struct {
	view     View
	outdated outdatedLists
	ledger   *sharing.Ledger // nil until there is a chart
	wasAble  [256]bool       // when the shares were last outlined
}

type outdatedLists struct{ swept, shares, marks, contacts bool }

// useChart begins again on another tasking's chart. The swaths stay, since they depend on no chart.
func (l *chartLists) useChart(layout *fleetstate.Layout, name string) {
	chart := layout.Map.Chart
	l.view.Area, l.view.Tasking, l.view.Status.Water = new(chart.Area), layout.Tasking, chart.Water.Area()
	l.view.Area.Name = name
	l.ledger, l.outdated = sharing.NewLedger(chart), outdatedLists{true, true, true, true}
}

// refresh returns the view so far, given which vehicles' claims stand.
func (l *chartLists) refresh(state *fleetstate.State, able [256]bool) View {
	if l.outdated.swept && l.view.Status.Water > 0 {
		l.view.Status.Searched, l.view.Status.Standard = state.Map.Progress(), state.Tasking.AsksDetection()
	}
	if l.outdated.shares || able != l.wasAble {
		held := map[uint8][]geo.Cell{}
		for c := range geo.Cell(state.Chart().Len()) {
			if holder := l.ledger.Holder(c, &able); able[holder] && state.Map.Left(c) > 0 {
				held[holder] = append(held[holder], c)
			}
		}
		l.view.Shares, l.wasAble = outlineShares(state.Chart(), held), able
	}
	if l.outdated.marks {
		l.view.Marks = nil
		for _, mark := range state.Map.Marks() {
			if mark.Solid() {
				l.view.Marks = append(l.view.Marks, state.Chart().Frame.ToLonLat(state.Map.Place(mark.Spot)))
			}
		}
	}
	if l.outdated.contacts {
		l.view.Contacts = results.ContactsOf(state, nil)
	}
	l.outdated = outdatedLists{}
	return l.view
}

// outlineShares outlines each vehicle's cells, in order of id.
func outlineShares(chart *geo.Chart, held map[uint8][]geo.Cell) (shares []Share) {
	// Each square of this tiling is one cell of the chart's, so tracing is a thousand times less work.
	const side = geo.Squares
	coarse := geo.Tiling{Cols: chart.Cols/side + 1, Rows: chart.Rows/side + 1, Size: chart.Size * side, Origin: chart.Origin}
	for _, vehicle := range slices.Sorted(maps.Keys(held)) {
		blocks := map[geo.Cell]*geo.Bitmap{}
		for _, c := range held[vehicle] {
			col, row := chart.ColRow(c)
			block := coarse.At(col/side, row/side)
			if blocks[block] == nil {
				blocks[block] = new(geo.Bitmap)
			}
			blocks[block][row%side] |= 1 << (col % side)
		}
		raster := geo.NewRaster(coarse)
		for block, cells := range blocks {
			raster.Set(block, cells)
		}
		share := Share{Vehicle: int(vehicle)}
		for _, patch := range raster.Patches() {
			outline := make(orb.Polygon, len(patch.Rings))
			for i, ring := range patch.Rings {
				for _, corner := range ring {
					outline[i] = append(outline[i], chart.Frame.ToLonLat(corner))
				}
			}
			share.Outline = append(share.Outline, outline)
		}
		shares = append(shares, share)
	}
	return shares
}
