// Package plot draws grids of line charts as self-contained SVG.
//
// It stands in for gonum/plot, whose fonts and their start-up code would double
// the size of the program and slow every command.
package plot
