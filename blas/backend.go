package blas

import (
	"fmt"
	"os"
	"strings"
)

//go:generate go run -C asm .

// backendVariable names the environment variable that forces a back end.
const backendVariable = "SSIMV_BACKEND"

// An instructionSet selects one version of every kernel.
type instructionSet int

const (
	portable instructionSet = iota // plain Go and gonum
	avx2                           // AVX2 with FMA
	avx512                         // AVX-512 F, DQ, BW and VL
)

// A backend is one way to run the package.
type backend struct {
	name     string
	isa      instructionSet
	openblas bool // matrix products go to OpenBLAS, the other kernels to isa
}

// The back end in use is set once at start-up; only tests change it later.
var (
	active, errBackend = chooseBackend(os.Getenv(backendVariable), available())

	// isa is the instruction set that kernels switch on.
	isa = active.isa
)

// Backend returns the name of the back end in use.
func Backend() string { return active.name }

// Backends returns the names of the back ends that this build can run on this
// processor, the default first.
func Backends() []string { return names(available()) }

// CheckBackend returns an error if SSIMV_BACKEND names a back end that is
// unknown or cannot run here. The package then runs on its default.
func CheckBackend() error { return errBackend }

// available lists the usable back ends, the default first. Whoever builds with
// the tag openblas asks for OpenBLAS, so it is the default there.
func available() []backend {
	best := bestInstructionSet()
	var list []backend
	if haveOpenBLAS {
		list = append(list, backend{name: "openblas", isa: best, openblas: true})
	}
	for _, b := range []backend{{name: "avx512", isa: avx512}, {name: "avx2", isa: avx2}, {name: "portable", isa: portable}} {
		if b.isa <= best {
			list = append(list, b)
		}
	}
	return list
}

// chooseBackend finds name in list. It returns the first entry if name is
// empty, and also beside an error.
func chooseBackend(name string, list []backend) (backend, error) {
	wanted := strings.ToLower(strings.TrimSpace(name))
	for _, b := range list {
		if wanted == "" || wanted == b.name {
			return b, nil
		}
	}
	cause := "no such back end"
	switch wanted {
	case "avx512", "avx2":
		cause = "this processor lacks those instructions"
	case "openblas":
		cause = "this program was built without cgo and -tags openblas"
	}
	return list[0], fmt.Errorf("%s=%s: %s; unset it or choose from %s",
		backendVariable, name, cause, strings.Join(names(list), ", "))
}

func names(list []backend) []string {
	out := make([]string, len(list))
	for i, b := range list {
		out[i] = b.name
	}
	return out
}
