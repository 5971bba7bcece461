// Package backend makes the one choice of instruction set and library that all
// kernels follow, from the processor, the build tags and SSIMV_BACKEND.
//
// A kernel switches on Active.ISA and calls its assembly directly.
package backend
