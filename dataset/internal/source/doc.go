// Package source is the first stage of a load: it finds the files, sheets and
// variables that hold views and labels, and opens them.
//
// [Find] sorts out what a path holds by names and first bytes, and gives each
// file to its [format.Format]. It knows the dialect and header of each table and
// the size and orientation of each array, but not what any column is for.
package source
