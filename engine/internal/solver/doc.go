// Package solver is Algorithm 1 of SSIMV_TSK, whose equations are in
// docs/method.md. [Run] is the main loop, and each update has a file.
//
// An update is a function. After the env, which it only reads and reports to,
// its arguments are what it writes, then what it reads. Its comment names the
// fields that it writes in a base. Temporary matrices are cut from a
// [compute.Scratch], and are free again when the function that took them returns.
package solver
