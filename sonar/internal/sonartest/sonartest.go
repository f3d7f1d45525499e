// Package sonartest holds what the tests of the sonar readers share.
package sonartest

import (
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
)

// Reader is a reader of any sonar format.
type Reader interface {
	Next() (sonar.Ping, error)
	Damage() sonar.Damage
}

// ReadAll returns every ping, and what was passed over. The reader must end with io.EOF.
func ReadAll(tb testing.TB, reader Reader) (pings []sonar.Ping, damage sonar.Damage) {
	tb.Helper()
	for {
		ping, err := reader.Next()
		if err != nil {
			require.ErrorIs(tb, err, io.EOF)
			return pings, reader.Damage()
		}
		pings = append(pings, ping)
	}
}
