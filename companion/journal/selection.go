package journal

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/shoal-fleet/shoal/companion/record"
)

// Selected is the survey that a node was last on, kept beside its journals so that it returns there after a restart.
type Selected struct {
	record.Selection
	Own uint64 `json:"own,string"` // the survey that the node's own fence and settings gave at the time; 0 if none
}

// Resume returns the survey to go on with, given the node's own, which may be 0. A station's choice stands, unless
// the node's own area has changed since, because then somebody has set the node up for other work.
func (s Selected) Resume(own uint64) record.Selection {
	if s.Commanded() && (own == 0 || own == s.Own) {
		return s.Selection
	}
	return record.Selection{Survey: own}
}

func selectionPath(folder string, node uint8) string {
	return filepath.Join(folder, fmt.Sprintf("selected-%d.json", node))
}

// LoadSelected returns the zero value if the file is missing or damaged, since any neighbour can tell the node again.
func LoadSelected(folder string, node uint8) (selected Selected) {
	data, err := os.ReadFile(selectionPath(folder, node))
	if err != nil || json.Unmarshal(data, &selected) != nil {
		return Selected{}
	}
	return selected
}

// SaveSelected replaces what LoadSelected returns.
func SaveSelected(folder string, node uint8, selected Selected) error {
	data, err := json.Marshal(selected)
	if err == nil {
		err = WriteFile(selectionPath(folder, node), data)
	}
	if err != nil {
		return fmt.Errorf("keeping the choice of survey: %w", err)
	}
	return nil
}
