// Package progress shows how far a long command has come, on a terminal only.
package progress
