//go:build openblas && cgo

package openblas

/*
#cgo LDFLAGS: -lopenblas
void openblas_set_num_threads(int);
*/
import "C"

// SetThreads sets the number of threads that OpenBLAS uses, for the whole process.
func SetThreads(n int) { C.openblas_set_num_threads(C.int(n)) }
