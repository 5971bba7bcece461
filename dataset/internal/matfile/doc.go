// Package matfile reads MATLAB's MAT-files.
//
// Versions 5 to 7 share one format: a 128-byte header and then tagged elements,
// each a type, a length and data padded to 8 bytes. A variable is a matrix
// element, often inside a zlib element, made of flags, dimensions, a name and
// values. The values may be stored in a narrower type than the variable's class.
//
// Version 7.3 is HDF5. A build with the tag matio reads it with libmatio, in a
// child process, so that a file that crashes or hangs the C library is an error.
package matfile
