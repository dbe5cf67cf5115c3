// Package layout has the tests of which package may import which, and of what the public ones export.
package layout

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = "../.."

// list returns for each of the module's packages those of them that it has in a field of go list, by their folders.
func list(t *testing.T, field string) map[string][]string {
	command := exec.Command("go", "list", "-f", `{{.Module.Path}} {{.ImportPath}} {{join .`+field+` " "}}`, "./...")
	command.Dir = root
	printed, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for line := range strings.Lines(string(printed)) {
		words := strings.Fields(line)
		var folders []string
		for _, word := range words[1:] {
			if folder, ours := strings.CutPrefix(word, words[0]+"/"); ours {
				folders = append(folders, folder)
			}
		}
		all[folders[0]] = folders[1:]
	}
	return all
}

func within(folder string, parents ...string) bool {
	return slices.ContainsFunc(parents, func(parent string) bool { return strings.HasPrefix(folder+"/", parent+"/") })
}

// forbid fails for each package within a folder that has one that passes a test.
func forbid(t *testing.T, packages map[string][]string, parent string, forbidden func(string) bool) {
	t.Helper()
	seen := false
	for folder, others := range packages {
		if within(folder, parent) {
			seen = true
			if i := slices.IndexFunc(others, forbidden); i >= 0 {
				t.Errorf("%s uses %s", folder, others[i])
			}
		}
	}
	if !seen {
		t.Errorf("there is no %s", parent)
	}
}

func TestTheCheckSharesNoSearchOrBoundWithABuilder(t *testing.T) {
	packages := list(t, "Deps")
	// What is left is the graph itself, and helpers that know nothing of paths. Even the builders' heap is not among them.
	shared := []string{"internal/graph", "internal/helpers/memory", "internal/helpers/parallel", "internal/helpers/prefetch", "internal/helpers/progress"}
	forbid(t, packages, "internal/verify", func(other string) bool { return !within(other, "internal/verify") && !slices.Contains(shared, other) })
	forbid(t, packages, "lca", func(other string) bool { return within(other, "internal/verify", "internal/paths") })
}

func TestFoldersKeepToTheirKind(t *testing.T) {
	packages := list(t, "Imports")
	for parent, forbidden := range map[string][]string{
		"lca/internal/kernel": {"lca/internal/local", "lca/internal/whole"},
		"lca/internal/local":  {"lca/internal/whole"},
		// Progress, interrupts and workers come from the meter.
		"lca/internal/whole":             {"lca/internal/local", "internal/helpers/progress", "internal/helpers/parallel"},
		"sqlfunc/internal":               {"sqlfunc/sqlite", "sqlfunc/duckdb", "sqlfunc/python"},
		"sqlfunc/python/internal/direct": {"sqlfunc/python/internal/dask"},
		"lca":                            {"sqlfunc"},
		"oracle":                         {"lca", "sqlfunc"},
	} {
		forbid(t, packages, parent, func(other string) bool { return within(other, forbidden...) })
	}
}

// exports returns a package's names, and those of its types' methods.
func exports(t *testing.T, folder string) (names []string) {
	paths, _ := filepath.Glob(path.Join(root, folder, "*.go"))
	set, files := token.NewFileSet(), []*ast.File{}
	for _, name := range paths {
		file, err := parser.ParseFile(set, name, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	p, err := doc.NewFromFiles(set, files, folder)
	if err != nil {
		t.Fatal(err)
	}
	values, functions := slices.Concat(p.Consts, p.Vars), p.Funcs
	for _, kind := range p.Types {
		names, values, functions = append(names, kind.Name), slices.Concat(values, kind.Consts, kind.Vars), slices.Concat(functions, kind.Funcs, kind.Methods)
	}
	for _, value := range values {
		names = append(names, value.Names...)
	}
	for _, function := range functions {
		names = append(names, function.Name)
	}
	return names
}

func TestThePublicPackagesExportWhatTheManualShows(t *testing.T) {
	page, err := os.ReadFile(path.Join(root, "docs/go.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range slices.Concat(exports(t, "lca"), exports(t, "oracle")) {
		if !regexp.MustCompile("[`.]" + name + "[`({]").Match(page) {
			t.Errorf("docs/go.md does not show %s", name)
		}
	}
	if names := exports(t, "sqlfunc"); names != nil {
		t.Errorf("sqlfunc exports %v", names)
	}
}
