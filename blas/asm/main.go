// Asm generates the amd64 kernels of the packages blas and knn/internal/scan
// with avo. Run it with go generate ./blas, which also runs neon for arm64.
//
// Each family of kernels lives in a file of its own and registers itself:
//
//	func init() { families["name"] = family{blasDir, emitName} }
//
// emitName uses avo's build package as usual. The assembly goes to
// name_gen_amd64.s in the family's folder, and its Go declarations to
// name_gen_amd64.go.
package main

import (
	"flag"
	"log"
	"maps"
	"os"
	"os/exec"
	"path"
	"slices"

	"github.com/mmcloughlin/avo/build"
)

// The folders of the packages that have assembly, from this one.
const (
	blasDir   = "../../blas"
	scanDir   = "../../knn/internal/scan"
	kernelDir = "../../internal/kernel"
)

// A family is the kernels of one assembly file.
type family struct {
	dir  string
	emit func()
}

// families holds every family by its name.
var families = map[string]family{}

func main() {
	name := flag.String("family", "", "emit only this family, to the files named by -out and -stubs")
	flag.Parse()
	if *name == "" {
		generateAll()
		return
	}
	f, ok := families[*name]
	if !ok {
		log.Fatalf("no family %q", *name)
	}
	f.emit()
	build.Generate()
}

// generateAll runs the program once per family, since avo keeps the file that
// it is building in global state.
func generateAll() {
	self, err := os.Executable()
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range slices.Sorted(maps.Keys(families)) {
		dir := families[name].dir
		stem := path.Join(dir, name+"_gen_amd64")
		cmd := exec.Command(self, "-family", name, "-pkg", path.Base(dir), "-out", stem+".s", "-stubs", stem+".go")
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		if err := cmd.Run(); err != nil {
			log.Fatalf("%s: %v", name, err)
		}
	}
}
