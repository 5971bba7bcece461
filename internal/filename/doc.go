// Package filename says what a file in a data folder is, going by its name. The
// reader of folders and their writers share it, so that what is written as a
// view is read as one.
//
// A stem is a file's name without its ending. Letter case never matters.
package filename
