package backend

import (
	"fmt"
	"os"
	"strings"
)

// variable names the environment variable that forces a back end.
const variable = "SSIMV_BACKEND"

// An InstructionSet selects one version of every kernel.
type InstructionSet int

const (
	Portable InstructionSet = iota // plain Go and gonum
	AVX2                           // AVX2 with FMA
	AVX512                         // AVX-512 F, DQ, BW and VL
	NEON                           // Advanced SIMD of arm64
)

// A Backend is one way to run the kernels.
type Backend struct {
	Name     string
	ISA      InstructionSet
	OpenBLAS bool // matrix products go to OpenBLAS, the other kernels to ISA
}

// Active is the back end in use, and Err says why it is not the one asked for.
// They are set once at start-up; only tests change Active later.
var Active, Err = choose(os.Getenv(variable), Available())

// Available lists the usable back ends, the default first. Whoever builds with
// the tag openblas asks for OpenBLAS, so it is the default there.
func Available() []Backend {
	best := Best()
	var list []Backend
	if haveOpenBLAS {
		list = append(list, Backend{Name: "openblas", ISA: best, OpenBLAS: true})
	}
	for _, b := range []Backend{{Name: "avx512", ISA: AVX512}, {Name: "avx2", ISA: AVX2}, {Name: "neon", ISA: NEON}, {Name: "portable", ISA: Portable}} {
		if b.ISA == best || b.ISA == Portable || b.ISA == AVX2 && best == AVX512 {
			list = append(list, b)
		}
	}
	return list
}

// choose finds name in list. It returns the first entry if name is
// empty, and also beside an error.
func choose(name string, list []Backend) (Backend, error) {
	wanted := strings.ToLower(strings.TrimSpace(name))
	for _, b := range list {
		if wanted == "" || wanted == b.Name {
			return b, nil
		}
	}
	cause := "no such back end"
	switch wanted {
	case "avx512", "avx2", "neon":
		cause = "this processor lacks those instructions"
	case "openblas":
		cause = "this program was built without cgo and -tags openblas"
	}
	return list[0], fmt.Errorf("%s=%s: %s; unset it or choose from %s",
		variable, name, cause, strings.Join(Names(list), ", "))
}

// Names returns the name of each back end in list.
func Names(list []Backend) []string {
	out := make([]string, len(list))
	for i, b := range list {
		out[i] = b.Name
	}
	return out
}
