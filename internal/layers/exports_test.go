package layers

import (
	"go/ast"
	"go/build"
	"go/token"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// public tells whether other modules can import a package, so that what it exports must be kept for good.
func public(dir string, pkg *build.Package) bool {
	return pkg.Name != "main" && !slices.Contains(strings.Split(dir, "/"), "internal")
}

// The plugin SDK is for other people's programs, so nothing here need use it.
func forPluginAuthors(dir string) bool { return top(dir) == "plugins" && dir != "plugins/host" }

func TestAPackageThatOnlyItsOwnFolderUsesIsInternal(t *testing.T) {
	all, usedElsewhere := packages(t), map[string]bool{}
	for dir, pkg := range all {
		for _, imported := range slices.Concat(pkg.Imports, pkg.TestImports, pkg.XTestImports) {
			if own, ok := strings.CutPrefix(imported, module); ok && top(own) != top(dir) {
				usedElsewhere[own] = true
			}
		}
	}
	for dir, pkg := range all {
		if public(dir, pkg) && !forPluginAuthors(dir) && top(dir) != "packaging" {
			assert.True(t, usedElsewhere[dir], "%s belongs in %s/internal", dir, top(dir))
		}
	}
}

// Types and constants are not checked, because a caller can need one without naming it.
func TestEveryPublicFunctionAndVariableIsUsedByAnotherPackage(t *testing.T) {
	all, used := packages(t), map[string]bool{}
	for _, pkg := range all {
		for _, node := range syntax(t, pkg, slices.Concat(pkg.GoFiles, pkg.TestGoFiles, pkg.XTestGoFiles)) {
			if selector, ok := node.(*ast.SelectorExpr); ok {
				if from, ok := selector.X.(*ast.Ident); ok {
					used[from.Name+"."+selector.Sel.Name] = true
				}
			}
		}
	}
	for dir, pkg := range all {
		if !public(dir, pkg) || forPluginAuthors(dir) {
			continue
		}
		for _, node := range syntax(t, pkg, pkg.GoFiles) {
			file, ok := node.(*ast.File)
			if !ok {
				continue
			}
			for _, name := range functionsAndVariables(file) {
				assert.True(t, !name.IsExported() || used[path.Base(dir)+"."+name.Name], "%s.%s need not be exported", dir, name)
			}
		}
	}
}

func functionsAndVariables(file *ast.File) (names []*ast.Ident) {
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil {
				names = append(names, d.Name)
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				if d.Tok == token.VAR {
					names = append(names, spec.(*ast.ValueSpec).Names...)
				}
			}
		}
	}
	return names
}
