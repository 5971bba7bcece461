// Package npy reads NumPy's .npy and .npz files.
//
// A .npy file is a signature, a Python dictionary that gives the type, order
// and shape, and then the values. A .npz file is a zip archive of them. The
// size that a header claims is checked against the bytes that follow it, and
// numbers stay in the file until they are asked for. Pickled objects are never
// loaded.
package npy
