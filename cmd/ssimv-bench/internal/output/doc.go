// Package output writes result files so that a failure at any moment, a kill
// or a full disk included, leaves the earlier results whole.
//
// [WriteFile] replaces one file. A [Set] replaces several files of a folder
// together, so that the folder never shows some old and some new ones, and
// leaves its other files alone.
//
// # How a set is published
//
// A rename replaces only one name at a time, and exchanging the whole folder
// would disturb the user's other files and any shell that is inside it. So the
// new files are written to new/ in a hidden staging folder, and then:
//
//  1. The old files get hard links in old/, and the symbolic link "current"
//     points to old.
//  2. Each public name is replaced by a symbolic link through "current". It
//     still shows what it did before.
//  3. One rename points "current" to new. Every name changes at once.
//  4. Each link is replaced by the file that it shows.
//
// The next [Open] finishes step 4 for a run that was killed.
//
// Where links cannot be made, as on FAT and for most Windows users, all old
// files move to old/ before any new file moves in. A kill between those renames
// leaves part of one set in view, and the next Open completes that set.
package output
