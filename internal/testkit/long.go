package testkit

import (
	"os"
	"testing"
)

// Long skips a test that takes seconds, unless SHOAL_TEST_LONG is set, so that `go test ./...` stays quick.
func Long(tb testing.TB) {
	tb.Helper()
	if os.Getenv("SHOAL_TEST_LONG") == "" {
		tb.Skip("a long test (set SHOAL_TEST_LONG=1)")
	}
}
