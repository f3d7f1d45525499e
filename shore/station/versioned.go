package station

import (
	"bytes"
	"encoding/json"
)

// versionedSet holds a keyed set of items, and the revision at which each last changed, so that any reader can be
// told just what it lacks.
type versionedSet map[string]versionedItem

type versionedItem struct {
	revision int
	text     json.RawMessage // nil once the item has gone
}

// replace makes items the whole content.
func (l versionedSet) replace(revision int, items map[string]any) error {
	for key, held := range l {
		if _, stays := items[key]; !stays && held.text != nil {
			l[key] = versionedItem{revision, nil}
		}
	}
	for key, item := range items {
		text, err := json.Marshal(item)
		if err != nil {
			return err
		}
		if !bytes.Equal(text, l[key].text) {
			l[key] = versionedItem{revision, text}
		}
	}
	return nil
}

// since returns what changed after a revision. An item that has gone is null.
func (l versionedSet) since(revision int) map[string]json.RawMessage {
	changed := map[string]json.RawMessage{}
	for key, item := range l {
		if item.revision > revision && (item.text != nil || revision > 0) {
			changed[key] = item.text
		}
	}
	return changed
}
