package companion_test

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
)

const internal = "github.com/shoal-fleet/shoal/internal/"

// reach returns a package under internal/, and all of those that it imports, directly or not.
func reach(t *testing.T, name string) map[string]*build.Package {
	t.Helper()
	found := map[string]*build.Package{}
	for queue := []string{name}; len(queue) > 0; queue = queue[1:] {
		if found[queue[0]] != nil {
			continue
		}
		pkg, err := build.ImportDir(filepath.Join(testkit.Root(), "internal", queue[0]), 0)
		require.NoError(t, err)
		found[queue[0]] = pkg
		for _, path := range pkg.Imports {
			if next, ours := strings.CutPrefix(path, internal); ours {
				queue = append(queue, next)
			}
		}
	}
	return found
}

func TestImportsRunOneWay(t *testing.T) {
	for name, forbidden := range map[string][]string{
		"geo":               {"coverage", "care", "companion", "sitl", "mavlink", "sonar"},
		"coverage/tour":     {"care", "companion", "sitl", "mavlink", "sonar"},
		"coverage/helm":     {"care", "companion", "sitl", "mavlink", "sonar"},
		"care/sharing":      {"companion", "sitl", "mavlink"},
		"care/baseline":     {"companion", "sitl", "mavlink"},
		"mavlink/mesh":      {"care", "companion", "sitl"},
		"mavlink/autopilot": {"care", "companion", "sitl"},
		"sonar":             {"care", "companion", "sitl"},
		"companion":         {"sitl"},
		"companion/daemon":  {"sitl"},
	} {
		for reached := range reach(t, name) {
			top, _, _ := strings.Cut(reached, "/")
			require.NotContains(t, forbidden, top, "%s reaches %s", name, reached)
		}
	}
}

func TestTheCoreStartsNoGoroutineOpensNoSocketAndReadsNoClock(t *testing.T) {
	impure := []string{"time.Now", "time.Since", "time.Until", "time.Sleep", "time.After", "time.NewTimer", "time.NewTicker", "rand.Float64", "rand.IntN"}
	packages := reach(t, "companion")
	require.Contains(t, packages, "care/sharing")
	for name, pkg := range packages {
		require.False(t, slices.ContainsFunc(pkg.Imports, func(path string) bool { return path == "net" || path == "net/http" || path == "os/exec" }), name)
		for _, file := range pkg.GoFiles {
			syntax, err := parser.ParseFile(token.NewFileSet(), filepath.Join(pkg.Dir, file), nil, parser.SkipObjectResolution)
			require.NoError(t, err)
			for node := range ast.Preorder(syntax) {
				_, starts := node.(*ast.GoStmt)
				require.False(t, starts, "%s/%s starts a goroutine", name, file)
				if selector, ok := node.(*ast.SelectorExpr); ok {
					if from, ok := selector.X.(*ast.Ident); ok {
						require.NotContains(t, impure, from.Name+"."+selector.Sel.Name, "%s/%s", name, file)
					}
				}
			}
		}
	}
}
