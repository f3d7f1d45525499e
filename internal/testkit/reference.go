// Package testkit holds what tests in several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"testing"
)

// ReferenceFile returns the path of a public data file, which the repository does not hold, and skips the
// test where it is absent. SHOAL_TEST_DATA names the folder; the default is ../shared/data.
func ReferenceFile(tb testing.TB, name string) string {
	tb.Helper()
	folder := os.Getenv("SHOAL_TEST_DATA")
	if folder == "" {
		folder = filepath.Join(Root(), "..", "shared", "data")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("reference data is absent (set SHOAL_TEST_DATA): %v", err)
	}
	return path
}

// Root returns the repository's top folder.
func Root() string { return root }

// root is found before any test can change the working folder.
var root = func() string {
	folder, _ := os.Getwd()
	for folder != filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			break
		}
		folder = filepath.Dir(folder)
	}
	return folder
}()
