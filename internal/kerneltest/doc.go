// Package kerneltest holds what the tests and benchmarks of the kernels share:
// a run on every back end, and their input.
package kerneltest
