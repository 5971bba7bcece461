package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

//go:generate go run -C asm .
//go:generate go run -C asm ./neon

// Backend returns the name of the back end in use.
func Backend() string { return backend.Active.Name }

// Backends returns the names of the back ends that this build can run on this
// processor, the default first.
func Backends() []string { return backend.Names(backend.Available()) }

// CheckBackend returns an error if SSIMV_BACKEND names a back end that is
// unknown or cannot run here. The package then runs on its default.
func CheckBackend() error { return backend.Err }
