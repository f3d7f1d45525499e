package journal

import (
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
)

// A journal of version 1 kept its area in its header, where version 2 keeps a tasking among its entries. That area
// is the survey's revision 0, whose chart sets the frame, so every other record means just what it did.

// takeVersion1Area adds the entries of the area that a header of version 1 holds.
func (c *Contents) takeVersion1Area(header []byte) error {
	var stored struct {
		Fingerprint       string
		Fence, Survey     orb.MultiPolygon
		CellSize          float64 `json:"cell_size"`
		Standoff, Channel float64
	}
	if err := json.Unmarshal(header, &stored); err != nil {
		return err
	}
	fingerprint, err := hex.DecodeString(stored.Fingerprint)
	if err != nil || len(fingerprint) < 8 {
		return errors.New("its fingerprint is malformed")
	}
	area, spec := geo.Area{Fence: stored.Fence, Survey: stored.Survey}, geo.Spec{CellSize: stored.CellSize, Standoff: stored.Standoff, Channel: stored.Channel}
	c.Survey = binary.LittleEndian.Uint64(fingerprint)
	c.Entries = append(c.Entries, tasking.FirstEntries(tasking.FromArea(area, spec))...) // the entries' keys come before the header's
	return nil
}

// migrate rewrites a journal of version 1 in the present format, and keeps a copy of the original beside it. The
// original is replaced only by a complete file, so a failure at any point leaves it as it was.
func migrate(path string, contents *Contents) error {
	original, err := os.ReadFile(path)
	if err == nil {
		err = WriteFile(path+".v1", original)
	}
	if err == nil {
		err = create(path, contents)
	}
	if err != nil {
		return fmt.Errorf("converting it from format 1, which is left as it was: %w", err)
	}
	return nil
}
