package plugins_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
)

const module = "github.com/shoal-fleet/shoal"

func goTool(t *testing.T, dir string, args ...string) string {
	cmd := exec.Command("go", args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func read(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestThePublicPackagesNeedNothingInternal(t *testing.T) {
	require.NotContains(t, goTool(t, ".", "list", "-deps", ".", "./pluginv1", "./plugintest"), module+"/internal")
}

func TestTheManualsDriverPassesItsTestInAnotherModule(t *testing.T) {
	testkit.Long(t)
	require.Contains(t, goTool(t, manualsModule(t), "test", "-v", "-vet=off"), "--- PASS: TestReadsDepths")
}

// manualsModule writes the manual's driver into a module outside the repository. The module takes Shoal's own
// requirements in place of "go mod tidy", so that it needs no network.
func manualsModule(t *testing.T) string {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	listings := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(read(t, "../docs/plugins.md"), -1)
	require.Len(t, listings, 2)

	dir := t.TempDir()
	for name, content := range map[string]string{
		"main.go":      listings[0][1],
		"main_test.go": listings[1][1],
		"go.mod":       strings.Replace(read(t, "../go.mod"), module, "example.com/linesounder", 1),
		"go.sum":       read(t, "../go.sum"),
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	goTool(t, dir, "mod", "edit", "-require", module+"@v0.0.0", "-replace", module+"="+root)
	return dir
}
