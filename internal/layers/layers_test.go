// Package layers has only tests, which hold the project to the layout that docs/architecture.md describes.
package layers

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
)

const module = "github.com/shoal-fleet/shoal/"

// mayImport lists the folders that each top folder may import, besides itself and internal.
var mayImport = map[string][]string{
	"geo":       {},
	"coverage":  {"geo"},
	"care":      {"geo", "coverage"},
	"sonar":     {"geo"},
	"mavlink":   {"geo"},
	"plugins":   {"geo", "sonar"},
	"companion": {"geo", "coverage", "care", "sonar", "mavlink", "plugins"},
	"shore":     {"geo", "coverage", "care", "sonar", "mavlink", "companion"},
	"sitl":      {"geo", "coverage", "care", "sonar", "mavlink", "companion", "shore"},
	"cmd":       {"geo", "coverage", "care", "sonar", "mavlink", "companion", "shore", "sitl"},
}

// packages returns every package that has more than tests, by its path in the module.
func packages(t *testing.T) map[string]*build.Package {
	found := map[string]*build.Package{}
	require.NoError(t, fs.WalkDir(os.DirFS(testkit.Root()), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || path == "." {
			return err
		}
		if strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata" {
			return fs.SkipDir
		}
		if pkg, err := build.ImportDir(filepath.Join(testkit.Root(), path), 0); err == nil && len(pkg.GoFiles) > 0 {
			found[path] = pkg
		}
		return nil
	}))
	return found
}

func ownImports(pkg *build.Package) (paths []string) {
	for _, path := range pkg.Imports {
		if own, ok := strings.CutPrefix(path, module); ok {
			paths = append(paths, own)
		}
	}
	return paths
}

func top(path string) string { return strings.Split(path, "/")[0] }

func syntax(t *testing.T, pkg *build.Package, files []string) (nodes []ast.Node) {
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(pkg.Dir, name), nil, parser.SkipObjectResolution)
		require.NoError(t, err)
		nodes = slices.AppendSeq(nodes, ast.Preorder(file))
	}
	return nodes
}

func TestImportsRunOneWay(t *testing.T) {
	for path, pkg := range packages(t) {
		if strings.HasPrefix(path, "internal/testkit") {
			continue
		}
		require.True(t, top(path) == "internal" || mayImport[top(path)] != nil, "%s is in no known folder", path)
		for _, imported := range ownImports(pkg) {
			assert.Contains(t, append([]string{top(path), "internal"}, mayImport[top(path)]...), top(imported), "%s imports %s", path, imported)
			assert.NotContains(t, imported, "testkit", path)
		}
	}
}

// A component may use the localiser's Estimate, which is a plain value, but no other component.
func TestTheCoresComponentsCannotReachEachOther(t *testing.T) {
	for path, pkg := range packages(t) {
		for _, imported := range ownImports(pkg) {
			if strings.HasPrefix(path, "companion/internal/") && strings.HasPrefix(imported, "companion/internal/") && !strings.HasPrefix(imported, path+"/") {
				assert.Equal(t, "companion/internal/localiser", imported, path)
			}
		}
	}
}

func TestTheCoreStartsNoGoroutineOpensNoSocketAndReadsNoClock(t *testing.T) {
	impure := []string{"time.Now", "time.Since", "time.Until", "time.Sleep", "time.After", "time.NewTimer", "time.NewTicker", "rand.Float64", "rand.IntN"}
	all, core := packages(t), []string{"companion"}
	for i := 0; i < len(core); i++ {
		pkg := all[core[i]]
		for _, imported := range ownImports(pkg) {
			if !slices.Contains(core, imported) {
				core = append(core, imported)
			}
		}
		for _, path := range []string{"net", "net/http", "os/exec", "database/sql"} {
			assert.NotContains(t, pkg.Imports, path, core[i])
		}
		for _, node := range syntax(t, pkg, pkg.GoFiles) {
			_, starts := node.(*ast.GoStmt)
			require.False(t, starts, "%s starts a goroutine", core[i])
			if selector, ok := node.(*ast.SelectorExpr); ok {
				if from, ok := selector.X.(*ast.Ident); ok {
					require.NotContains(t, impure, from.Name+"."+selector.Sel.Name, core[i])
				}
			}
		}
	}
	require.Contains(t, core, "care/sharing")
}
