//go:build !windows

package output

// heldOpen is false because an open file can be replaced here.
func heldOpen(string) bool { return false }
