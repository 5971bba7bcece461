// Package ridge solves ridge regressions, min ‖X·P − Y‖² + λ‖P‖², for an n×p
// matrix X and n×C targets Y. It factors XᵀX + λI, the primal form, or the
// smaller XXᵀ + λI when X is wider than tall, the dual form.
//
// A [Regression] gives leave-one-out predictions in closed form for any λ. A
// [System] is factored once, and solved for many right-hand sides.
package ridge
