package fleetstate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/reacquire"
)

// Story says who went where, and why. Players that did the same share a clause.
func Story(game care.GameRecord) string {
	var deeds []outcome
	doers := map[outcome][]int{}
	for _, move := range game.Moves {
		d := outcomeOf(game, move.Task)
		if doers[d] == nil {
			deeds = append(deeds, d)
		}
		doers[d] = append(doers[d], int(move.Player))
	}
	var clauses []string
	for _, d := range deeds {
		clauses = append(clauses, d.by(doers[d], game))
	}
	text := fmt.Sprintf("Vehicle %d ran out of work", game.Trigger)
	if game.Kind == care.Resilience {
		text = fmt.Sprintf("Vehicle %d left water unsearched", game.Trigger)
	}
	if len(clauses) > 0 {
		text += ", so " + strings.Join(clauses, "; ")
	}
	if gain := math.Round(100 * game.PlayerGain); gain > 0 {
		text += fmt.Sprintf(" (expected finds up %.0f%%)", gain)
	}
	return text + "."
}

// outcome is what players do after a game, worded for one and for several.
type outcome struct{ one, several string }

func outcomeOf(game care.GameRecord, task int) outcome {
	switch owner := task + 1; {
	case task == care.None:
		return outcome{"stands by", "stand by"}
	case task == reacquire.Task:
		return outcome{"takes a second look at a doubtful contact", "take second looks at doubtful contacts"}
	case !game.Shares:
		return outcome{fmt.Sprintf("takes task %d", owner), fmt.Sprintf("share task %d", owner)}
	case owner > care.LastVehicle:
		return outcome{"takes water that nobody had", "share water that nobody had"}
	case game.Kind == care.Resilience && owner == int(game.Trigger):
		return outcome{"goes to that water at once", "go to that water at once"}
	case game.Kind == care.Resilience:
		return outcome{"will search there after its own share", "will search there after their own shares"}
	default:
		return outcome{fmt.Sprintf("goes to help vehicle %d", owner), fmt.Sprintf("go to help vehicle %d", owner)}
	}
}

func (d outcome) by(players []int, game care.GameRecord) string {
	slices.Sort(players)
	switch {
	case len(players) > 1:
		return NameVehicles(players) + " " + d.several
	case players[0] == int(game.Trigger) && game.Moves[0].Player == game.Trigger:
		return "it " + d.one
	}
	return NameVehicles(players) + " " + d.one
}

// NameVehicles words one or more ids, such as "vehicles 1, 3 and 4".
func NameVehicles(ids []int) string {
	const mostNamed = care.MaxPlayers
	last := len(ids) - 1
	switch {
	case last == 0:
		return fmt.Sprintf("vehicle %d", ids[0])
	case len(ids) > mostNamed:
		return fmt.Sprintf("%d vehicles", len(ids))
	}
	var others []string
	for _, id := range ids[:last] {
		others = append(others, strconv.Itoa(id))
	}
	return fmt.Sprintf("vehicles %s and %d", strings.Join(others, ", "), ids[last])
}
