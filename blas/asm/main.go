// Asm generates the assembly kernels of package blas with avo. Run it with
// go generate ./blas.
//
// Each family of kernels lives in a file of its own and registers itself:
//
//	func init() { families["name"] = emitName }
//
// emitName uses avo's build package as usual. The assembly goes to
// ../name_gen_amd64.s and its Go declarations to ../name_gen_amd64.go.
package main

import (
	"flag"
	"log"
	"maps"
	"os"
	"os/exec"
	"slices"

	"github.com/mmcloughlin/avo/build"
)

// families maps a family's name to the function that emits its kernels.
var families = map[string]func(){}

func main() {
	family := flag.String("family", "", "emit only this family, to the files named by -out and -stubs")
	flag.Parse()
	if *family == "" {
		generateAll()
		return
	}
	emit, ok := families[*family]
	if !ok {
		log.Fatalf("no family %q", *family)
	}
	emit()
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
		stem := "../" + name + "_gen_amd64"
		cmd := exec.Command(self, "-family", name, "-pkg", "blas", "-out", stem+".s", "-stubs", stem+".go")
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		if err := cmd.Run(); err != nil {
			log.Fatalf("%s: %v", name, err)
		}
	}
}
