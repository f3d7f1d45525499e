package testkit

import (
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

// Only returns the bodies of the messages of one type.
func Only[T message.Message](messages []mavlink.Message) (bodies []T) {
	for _, m := range messages {
		if body, ok := m.Body.(T); ok {
			bodies = append(bodies, body)
		}
	}
	return bodies
}
