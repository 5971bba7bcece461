// Package study runs the paper's experiments and writes their tables and plots.
//
// A [Plan] lists its trials in a fixed order, and a trial's [Outcome] depends
// on the plan and the data alone. So trials can run in any order and in any
// process, and a [Report] needs only the plan and the outcomes.
package study
