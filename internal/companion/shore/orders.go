package shore

import (
	"slices"

	"github.com/shoal-fleet/shoal/internal/companion/safety"
)

var orderNames = []string{safety.Start: "start", safety.Pause: "pause", safety.Resume: "resume", safety.Return: "return"}

// ParseOrder returns the order that Order.Action names.
func ParseOrder(action string) (order safety.Order, known bool) {
	i := slices.Index(orderNames, action)
	return safety.Order(max(i, 0)), i > 0
}
