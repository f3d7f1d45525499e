package fleetstate

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/care"
)

func TestStories(t *testing.T) {
	for want, game := range map[string]care.GameRecord{
		"Vehicle 2 left water unsearched, so vehicles 1, 3 and 4 will search there after their own shares.": {
			Kind: care.Resilience, Trigger: 2, Shares: true, Moves: []care.Move{{Player: 1}, {Player: 4, Task: 3}, {Player: 3, Task: 2}},
		},
		"Vehicle 3 ran out of work, so it goes to help vehicle 1 (expected finds up 12%).": {
			Trigger: 3, Shares: true, PlayerGain: 0.12, Moves: []care.Move{{Player: 3}},
		},
		"Vehicle 3 ran out of work, so it takes task 5; vehicle 1 stands by.": {
			Trigger: 3, Moves: []care.Move{{Player: 3, Task: 4}, {Player: 1, Task: care.None}},
		},
	} {
		assert.Equal(t, want, Story(game))
	}
}
