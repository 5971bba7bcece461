// Package model holds fitted rules, and predicts, describes, explains, saves and
// loads them. It knows nothing of how they were fitted.
//
// Types with the name of one in package engine are documented there.
package model
