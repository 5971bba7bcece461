// Package journal records the finished trials of a study, so that a killed run
// can resume and the shards of a study can be merged.
//
// Each shard has one file of JSON lines, journal-I-of-N.jsonl. The first line is
// a [Header], each later one is a trial, and a last line marks the shard as
// finished. Lines are only ever appended, so a kill can tear only the last one,
// which [Open] drops.
package journal
