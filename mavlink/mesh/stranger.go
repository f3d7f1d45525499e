package mesh

import (
	"fmt"
	"time"
)

// Reason says why a Stranger is not merged.
type Reason uint8

// The reasons.
const (
	OtherSurvey Reason = iota
	NewerVersion
	DuplicateID
	OlderVersion
	reasons
)

// Stranger is a node that holds the fleet's key but cannot be merged. With DuplicateID, Node may be
// this node's own id. A stranger is named when first heard, and every ten minutes while it stays.
type Stranger struct {
	Node   uint8
	Reason Reason
}

const renameAfter = 10 * time.Minute

// String fits the 50 bytes of a STATUSTEXT.
func (s Stranger) String() string {
	switch s.Reason {
	case OtherSurvey:
		return fmt.Sprintf("node %d has another area or other settings", s.Node)
	case NewerVersion:
		return fmt.Sprintf("node %d runs a newer Shoal: upgrade this one", s.Node)
	case OlderVersion:
		return fmt.Sprintf("node %d runs an older Shoal: upgrade it", s.Node)
	default:
		return fmt.Sprintf("two nodes have id %d", s.Node)
	}
}
