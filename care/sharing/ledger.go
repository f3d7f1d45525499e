package sharing

import (
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/geo"
)

// Ledger lets a listener that takes no share, such as a shore station, work out whose water each cell is.
type Ledger struct{ claims *claims.Ledger }

// NewLedger returns the ledger of a chart in which nothing has been granted.
func NewLedger(chart *geo.Chart) *Ledger { return &Ledger{claims.NewLedger(chart.Len())} }

// Note takes in a note that a vehicle's strategy published. Give it each note once, in any order.
func (l *Ledger) Note(from uint8, note []byte) { l.claims.Note(from, note) }

// Holder returns the vehicle that holds a cell, or 0, given which ids are able to work.
func (l *Ledger) Holder(c geo.Cell, able *[256]bool) uint8 {
	return l.claims.HolderAmong(c, able).Vehicle
}
