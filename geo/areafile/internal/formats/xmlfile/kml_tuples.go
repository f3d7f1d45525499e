package xmlfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// parseTuples reads at most limit of KML's "longitude,latitude[,altitude]" tuples from text that starts on a given line.
func parseTuples(text []byte, line, limit int) (orb.Ring, error) {
	// Where a program wrote decimal commas, only a steady number of fields shows which commas are which.
	commasOnly, fieldsEach := !bytes.Contains(text, []byte(".")), 0
	var ring orb.Ring
	for at := 0; ; {
		start, end := nextTuple(text, at)
		if start == end {
			return ring, nil
		}
		if len(ring) == limit {
			return nil, drawing.ErrVertices
		}
		tuple := string(text[start:min(end, start+drawing.MaxLineBytes)])
		fields := strings.Split(strings.TrimRight(tuple, ", \t\r\n"), ",")
		if len(ring) == 0 {
			fieldsEach = len(fields)
		}
		p, err := tuplePoint(fields, commasOnly && len(fields) == fieldsEach)
		if err == nil && fieldsEach > 3 && len(fields) != fieldsEach {
			err = errTuple
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %s: %w", line-1+cite.LineAt(text, int64(start)), cite.Quote(cite.OneLine(tuple)), err)
		}
		ring, at = append(ring, p), end
	}
}

// gapsBetweenNumbers is a quick estimate of a whole file's tuples.
func gapsBetweenNumbers(text []byte) int {
	gaps, afterDigit, spaced := 0, false, false
	for _, c := range text {
		if c <= ' ' {
			spaced = true
			continue
		}
		digit := '0' <= c && c <= '9'
		if afterDigit && spaced && (digit || c == '-') {
			gaps++
		}
		afterDigit, spaced = digit, false
	}
	return gaps
}

var errTuple = errors.New("it is not longitude,latitude or longitude,latitude,altitude with decimal points")

// nextTuple finds the next run of text without white space. Spaces beside a comma do not end it.
func nextTuple(text []byte, from int) (start, end int) {
	skipSpace := func(i int) int {
		for i < len(text) && text[i] <= ' ' {
			i++
		}
		return i
	}
	start = skipSpace(from)
	for end = start; end < len(text); end++ {
		if text[end] > ' ' {
			continue
		}
		next := skipSpace(end)
		if next == len(text) || text[end-1] != ',' && text[next] != ',' || bytes.IndexByte(text[end:next], '\n') >= 0 {
			break
		}
		end = next
	}
	return start, end
}

func tuplePoint(fields []string, decimalCommas bool) (orb.Point, error) {
	if decimalCommas && len(fields) >= 4 && len(fields) <= 6 {
		fields = []string{fields[0] + "." + fields[1], fields[2] + "." + fields[3]}
	}
	if len(fields) < 2 || len(fields) > 3 {
		return orb.Point{}, errTuple
	}
	lon, err := decimal.Parse(fields[0])
	if err != nil {
		return orb.Point{}, err
	}
	lat, err := decimal.Parse(fields[1])
	return orb.Point{lon, lat}, err
}
