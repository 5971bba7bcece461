package layers

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const module = "github.com/ssimv-tsk/ssimv/"

// layers lists the packages from the top down. A package may import only those
// on later lines. A name that ends in /... stands for the packages below that
// folder, which may also import each other. Tests may import anything.
var layers = [][]string{
	{"cmd/ssimv-bench"},
	{"cmd/ssimv-bench/internal/..."},
	{"bench"},
	{"bench/internal/..."},
	{"dataset"},
	{"dataset/internal/values", "dataset/internal/classes"},
	{"dataset/internal/join"},
	{"dataset/internal/layout"},
	{"dataset/internal/source"},
	{"dataset/internal/tenx"},
	{"dataset/internal/matfile", "dataset/internal/npy", "dataset/internal/parquetfile", "dataset/internal/sparsetext", "dataset/internal/workbook"},
	{"dataset/internal/format", "dataset/internal/record"},
	{"dataset/internal/array", "dataset/internal/request"},
	{"dataset/internal/table", "dataset/internal/spelling"},
	{"dataset/internal/limit", "dataset/internal/message", "dataset/internal/number"},
	{"engine/pipeline"},
	{"engine/tune", "engine/explain"},
	{"internal/viewrows", "internal/phrase"},
	{"engine"},
	{"engine/internal/compact"},
	{"engine/internal/model"},
	{"engine/internal/solver", "engine/internal/selftrain"},
	{"engine/internal/tsk", "engine/internal/boost"},
	{"engine/internal/holdout"},
	{"engine/internal/assess", "engine/internal/decide"},
	{"engine/internal/graphs"},
	{"engine/internal/batch", "engine/internal/drift"},
	{"engine/internal/budget"},
	{"engine/internal/enginetest"},
	{"engine/internal/preprocess"},
	{"engine/internal/trace"},
	{"sparsegraph", "knn"},
	{"knn/internal/scan"},
	{"internal/fuzzy", "internal/ridge"},
	{"internal/design"},
	{"internal/compute"},
	{"internal/kernel"},
	{"blas"},
	{"blas/internal/openblas"},
	{"internal/csvout", "internal/filename", "internal/grouping", "internal/kerneltest", "internal/layers"},
	{"internal/backend", "internal/parallel"},
}

// barred lists imports that point down and are still wrong. A model predicts
// without the code that fitted it.
var barred = map[string][]string{
	"engine/internal/model": {"engine/internal/solver", "engine/internal/selftrain", "engine/internal/tsk"},
}

// engineModules are all that a program takes on by importing engine, engine/tune or
// engine/pipeline. Those of the command line and the readers stay out.
var engineModules = []string{
	"github.com/james-bowman/sparse",
	"github.com/klauspost/cpuid/v2",
	"gonum.org/v1/gonum",
	"gonum.org/v1/netlib",
}

// importsIn returns the imports of each package in a module, under every build
// tag. A package is named by its folder.
func importsIn(t *testing.T, root fs.FS) map[string][]string {
	t.Helper()
	imports := map[string][]string{}
	err := fs.WalkDir(root, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		if e.IsDir() {
			if _, err := fs.Stat(root, name+"/go.mod"); err == nil || e.Name() == "testdata" || e.Name()[0] == '.' {
				return fs.SkipDir
			}
			return nil
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			return err
		}
		list := imports[path.Dir(name)]
		for _, spec := range file.Imports {
			list = append(list, strings.Trim(spec.Path.Value, "\"`"))
		}
		slices.Sort(list)
		imports[path.Dir(name)] = slices.Compact(list)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

// place returns the line of the table that has a package, and its entry there.
func place(pkg string) (line int, entry string) {
	for line, entries := range layers {
		for _, entry := range entries {
			if folder, many := strings.CutSuffix(entry, "..."); pkg == entry || many && strings.HasPrefix(pkg, folder) {
				return line, entry
			}
		}
	}
	return -1, ""
}

func layerFaults(imports map[string][]string) (faults []string) {
	for _, pkg := range slices.Sorted(maps.Keys(imports)) {
		line, entry := place(pkg)
		if line < 0 {
			faults = append(faults, pkg+" is not in the table of layers")
			continue
		}
		for _, imported := range imports[pkg] {
			other, ours := strings.CutPrefix(imported, module)
			if otherLine, otherEntry := place(other); ours && 0 <= otherLine && otherLine <= line && otherEntry != entry {
				faults = append(faults, fmt.Sprintf("%s imports %s, which is not below it", pkg, other))
			} else if slices.Contains(barred[pkg], other) {
				faults = append(faults, fmt.Sprintf("%s must not import %s", pkg, other))
			}
		}
	}
	return faults
}

func moduleFaults(imports map[string][]string) (faults []string) {
	reached := []string{"engine", "engine/tune", "engine/pipeline"}
	for i := 0; i < len(reached); i++ {
		for _, imported := range imports[reached[i]] {
			host, _, _ := strings.Cut(imported, "/")
			allowed := func(m string) bool { return strings.HasPrefix(imported+"/", m+"/") }
			if other, ours := strings.CutPrefix(imported, module); ours {
				if !slices.Contains(reached, other) {
					reached = append(reached, other)
				}
			} else if strings.Contains(host, ".") && !slices.ContainsFunc(engineModules, allowed) {
				faults = append(faults, fmt.Sprintf("%s brings %s into the engine", reached[i], imported))
			}
		}
	}
	return faults
}

func TestImportsPointDown(t *testing.T) {
	imports := importsIn(t, os.DirFS("../.."))
	if len(imports["engine"]) == 0 {
		t.Fatal("the module was not found")
	}
	for _, fault := range append(layerFaults(imports), moduleFaults(imports)...) {
		t.Error(fault)
	}
}

func TestFaultsAreFound(t *testing.T) {
	root := fstest.MapFS{}
	for file, imported := range map[string]string{
		"blas/up_windows.go":         module + "knn",
		"blas/up_test.go":            module + "engine",
		"bench/internal/a/a.go":      module + "bench/internal/b",
		"dataset/read.go":            "golang.org/x/text/encoding",
		"engine/fit.go":              module + "internal/fuzzy",
		"engine/internal/model/m.go": module + "engine/internal/solver",
		"internal/fuzzy/plot.go":     "gonum.org/v1/plot",
		"internal/fuzzy/ridge.go":    module + "internal/ridge",
		"internal/new/new.go":        "fmt",
	} {
		root[file] = &fstest.MapFile{Data: fmt.Appendf(nil, "package p\nimport %q", imported)}
	}
	imports := importsIn(t, root)
	want := []string{
		"blas imports knn, which is not below it",
		"engine/internal/model must not import engine/internal/solver",
		"internal/fuzzy imports internal/ridge, which is not below it",
		"internal/new is not in the table of layers",
		"internal/fuzzy brings gonum.org/v1/plot into the engine",
	}
	if got := append(layerFaults(imports), moduleFaults(imports)...); !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}
