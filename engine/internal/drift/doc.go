// Package drift tells whether new rows of a view, taken as a whole, were measured
// otherwise than the rows of a fit.
//
// New rows may have any mix of classes, so a feature that merely moves proves nothing.
// But the share of any mix that lies beyond a value is at most the greatest share of one
// class that does. A [Profile] keeps those greatest shares at a few quantiles of each raw
// feature, and a [Tally] of new rows finds the features that clearly pass them.
//
// A fit takes a [Sample] while it has the raw rows, and makes the profile once they have classes.
package drift
