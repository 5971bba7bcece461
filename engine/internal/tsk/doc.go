// Package tsk learns Takagi-Sugeno-Kang rule bases from scaled views and the
// labelled rows alone. [Learn] chooses and places the rules, judging them by
// leave-one-out ridge fits. [Features] is a base's matrix Q as an operator.
package tsk
