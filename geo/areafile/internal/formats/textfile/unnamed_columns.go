package textfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/internal/notation"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// span is the run of a row's words that is its position. Words before it are a label, and words after it a height or
// a remark.
type span struct{ from, to int }

// readUnnamedColumns finds the position in rows that have no header, or do not fit theirs. Rows with the same number
// of words vote on where it is, so that one row's label (such as "E") is not mistaken for part of it.
func readUnnamedColumns(rows []row) (table, error) {
	// Commas are read the same way throughout: as decimal marks only if no row has a decimal point.
	sample := ""
	for _, r := range rows[:min(len(rows), voters)] {
		if len(notation.Readings(r.text)) > len(notation.Readings(sample)) {
			sample = r.text
		}
	}
	var failure error
	for reading := range notation.Readings(sample) {
		result, err := readWords(rows, reading)
		if err == nil {
			return result, nil
		}
		if failure == nil {
			failure = err
		}
	}
	return table{}, failure
}

const (
	voters    = 20
	mostWords = 40
)

func readWords(rows []row, reading int) (table, error) {
	words, alike := make([][]string, len(rows)), map[int][][]string{}
	for i, r := range rows {
		readings := notation.Readings(r.text)
		words[i] = strings.FieldsFunc(readings[min(reading, len(readings)-1)], func(r rune) bool {
			return strings.ContainsRune(" \t,;|", r)
		})
		if count := len(words[i]); len(alike[count]) < voters {
			alike[count] = append(alike[count], words[i])
		}
	}
	result := table{records: make([]record, len(rows)), others: []heading{{meaning: label}, {meaning: label}}}
	spans := map[int]span{}
	for i, r := range rows {
		at, known := spans[len(words[i])]
		if !known {
			if at, known = vote(alike[len(words[i])]); !known {
				return table{}, r.fault("%w", whyNoPosition(r, words[i]))
			}
			spans[len(words[i])] = at
		}
		found, err := parseWords(words[i][at.from:at.to])
		if err != nil {
			return table{}, r.fault("%s: %w", cite.Quote(r.text), err)
		}
		text := func(words []string) string { return strings.Trim(strings.Join(words, " "), `"':`) }
		result.records[i] = record{row: r, Position: found, others: []string{text(words[i][:at.from]), text(words[i][at.to:])}}
	}
	return result, nil
}

func whyNoPosition(r row, words []string) error {
	_, err := parseWords(words)
	switch {
	case len(words) < 2:
		return fmt.Errorf("%s lacks a latitude or a longitude: is it cut off?", cite.Quote(r.text))
	case len(words) > 2:
		return fmt.Errorf("which fields of %s are the coordinates (%w)? Name the columns (lat, lon) in a first line", cite.Quote(r.text), err)
	}
	return fmt.Errorf("%s: %w", cite.Quote(r.text), err)
}

func parseWords(words []string) (notation.Position, error) {
	if len(words) == 2 { // the usual case, and far quicker
		first, firstErr := notation.ParseAngle(words[0])
		second, secondErr := notation.ParseAngle(words[1])
		if firstErr == nil && secondErr == nil {
			return notation.Pair(first, second)
		}
	}
	return notation.Parse(strings.Join(words, " "))
}

// vote returns the span that most of the rows would choose. Rows of two or three plain numbers need no votes.
func vote(rows [][]string) (winner span, found bool) {
	votes := map[span]int{}
	for _, words := range rows {
		if at, ok := likeliestSpan(words, len(rows) > 1 && len(words) > 0 && rows[0][0] == rows[1][0]); ok {
			if votes[at]++; votes[at] > votes[winner] {
				winner = at
			}
		}
	}
	if count := len(rows[0]); len(votes) == 0 && (count == 2 || count == 3) && !slices.ContainsFunc(rows[0], isNotNumber) {
		return span{0, 2}, true
	}
	return winner, len(votes) > 0
}

func isNotNumber(word string) bool {
	_, err := decimal.Parse(strings.Trim(word, `"'`))
	return err != nil
}

// likeliestSpan returns the longest span that is a position and leaves nothing that may belong to one.
// firstRepeats says that rows start with the same word, which is then as likely to be degrees as a label.
func likeliestSpan(words []string, firstRepeats bool) (span, bool) {
	const longestPosition = 16
	var uneven *span
	for length := min(len(words), longestPosition); length > 0 && len(words) <= mostWords; length-- {
		for from := range len(words) - length + 1 {
			at := span{from, from + length}
			if !isLabel(words[:from]) || !isRemark(words[at.to:]) {
				continue
			}
			switch found, err := parseWords(words[from:at.to]); {
			case errors.Is(err, notation.ErrGrid): // reading it will say what is wrong
				return at, true
			case err != nil || found.Rough:
			case !found.Uneven:
				return at, uneven == nil || !firstRepeats || length <= 4 && found.OrderAssumed
			case uneven == nil && !found.OrderAssumed:
				uneven = &at
			}
		}
	}
	if uneven != nil {
		return *uneven, true
	}
	return span{}, false
}

var (
	partOfPosition = regexp.MustCompile(`\d\.\d{3}|^\W*\d+\.\d|\d ?[°º′]|^-\d`)
	withMarks      = regexp.MustCompile(`\d[°º′]|^\W*\d[\d.:-]{2,}[NSEW]\W*$`)
	gridSquare     = regexp.MustCompile(`^(?:\d{1,2}[C-X])?[A-Z]{2}$`)
)

func isLabel(words []string) bool {
	numbers := len(slices.DeleteFunc(slices.Clone(words), isNotNumber))
	return numbers <= 2 && !slices.ContainsFunc(words, partOfPosition.MatchString) && !slices.ContainsFunc(words, withMarks.MatchString)
}

// isRemark allows one number, such as a height, and any text that does not start with a hemisphere.
func isRemark(words []string) bool {
	if len(words) == 0 {
		return true
	}
	axis, _ := notation.Hemisphere(strings.Trim(words[0], `"'`))
	numbers := len(slices.DeleteFunc(slices.Clone(words), isNotNumber))
	return numbers <= 1 && (axis == notation.Unstated || len(words) > 1 && len(words[0]) > 1) && !slices.ContainsFunc(words, withMarks.MatchString)
}

// parsePosition reads a text that is a position and nothing else.
func parsePosition(text string) (found notation.Position, err error) {
	for _, reading := range notation.Readings(text) {
		if found, err = notation.Parse(reading); err == nil && (!found.Uneven || !found.OrderAssumed) {
			return found, nil
		}
	}
	if err == nil {
		err = errors.New("it is not clear where the latitude ends")
	}
	return found, fmt.Errorf("%s: %w", cite.Quote(text), err)
}

// inOrder settles the order of a position whose text did not, given the axis that a header puts first.
// Without one, degrees have the latitude first, and metres the easting.
func inOrder(at notation.Position, first notation.Axis) notation.Position {
	if !at.OrderAssumed {
		return at
	}
	if first == notation.Longitude || first == notation.Unstated && !inDegrees(at.Point) {
		at.Point = orb.Point{at.Point[1], at.Point[0]}
	}
	at.OrderAssumed = first == notation.Unstated
	return at
}

func inDegrees(p orb.Point) bool { return math.Abs(p[0]) <= 360 && math.Abs(p[1]) <= 360 }
