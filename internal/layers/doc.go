// Package layers has no code. Its test holds the table of the module's layers,
// and fails on an import that does not point down that table.
package layers
