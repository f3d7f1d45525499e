package shore_test

import (
	"fmt"
	"log"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
)

// A station that knows no area is given one, and then a keep-out that would leave nothing to search. On a real
// link, the packets that Flush returns would carry the task to the vehicles.
func Example() {
	station, err := shore.New(shore.Config{
		ID:       shore.DefaultID,
		Links:    []mesh.Profile{{BytesPerSecond: 3000}},
		Settings: companion.Setup{Settings: companion.Settings{Swath: 30, Overlap: 0.1, Speed: 1.5, Standoff: 10}},
		Journals: &shore.MemoryJournals{},
	})
	if err != nil {
		log.Fatal(err)
	}
	harbour := orb.Bound{Min: orb.Point{19, 57}, Max: orb.Point{19.01, 57.004}}

	draft := station.Draft()
	draft.Name, draft.Fence = "Harbour", orb.MultiPolygon{harbour.ToPolygon()}
	if err := station.Send(draft); err != nil {
		log.Fatal(err)
	}
	view := station.View()
	fmt.Printf("%s, version %d: %.0f ha\n", view.Area.Name, view.Status.Task.Version, view.Status.Water/1e4)

	draft = station.Draft()
	draft.KeepOuts = []orb.Polygon{harbour.Pad(0.001).ToPolygon()}
	fmt.Println("refused:", station.Send(draft))
	// Output:
	// Harbour, version 1: 25 ha
	// refused: no water is left to search
}
