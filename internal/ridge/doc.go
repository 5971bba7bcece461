// Package ridge solves ridge regressions, min ‖W(X·P − Y)‖² + λ‖P‖², for an n×p
// matrix X and n×C targets Y. It factors XᵀW²X + λI, the primal form, or the
// smaller WXXᵀW + λI when X is wider than tall, the dual form.
//
// A [Regression] gives leave-one-out predictions in closed form. It reads X through
// an [Operator], so X need never be formed. A [System] only solves, and costs half as
// much to factor.
package ridge
