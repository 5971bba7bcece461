package knn

import (
	"errors"
	"fmt"
)

// A Method is a way to search.
type Method string

// The package comment describes the methods.
const (
	Auto   Method = ""
	VPTree Method = "vptree"
	Exact  Method = "exact"
	Approx Method = "approx"
)

// ParseMethod returns the method called "auto", "vptree", "exact" or "approx".
// The empty name means Auto.
func ParseMethod(name string) (Method, error) {
	switch m := Method(name); m {
	case Auto, "auto":
		return Auto, nil
	case VPTree, Exact, Approx:
		return m, nil
	}
	return Auto, fmt.Errorf("knn: unknown method %q; choose auto, vptree, exact or approx", name)
}

// Options steer [Build] and the searches of its index. The zero value is good.
type Options struct {
	// Method is Auto by default.
	Method Method
	// ExactOnly keeps Auto to the exact methods.
	ExactOnly bool
	// Recall is the share of true neighbours that an approximate search aims
	// to find. 0 aims high enough to deliver 0.99, and 1 makes it exact.
	Recall float64
	// Estimates lets an approximate search return distances that are good to 1%,
	// and order its neighbours by those. It then need not read the points again.
	Estimates bool
	// Threads is the most goroutines that one call uses. 0 means GOMAXPROCS.
	Threads int
	// Seed draws the samples and settles ties.
	Seed uint64
}

// defaultAim leaves room above 0.99 for the sampling error of the calibration.
const defaultAim = 0.996

// resolved checks o and fills in its defaults.
func (o Options) resolved() (Options, error) {
	var err error
	if o.Method, err = ParseMethod(string(o.Method)); err != nil {
		return o, err
	}
	if !(o.Recall >= 0 && o.Recall <= 1) {
		return o, fmt.Errorf("knn: recall %v is not between 0 and 1", o.Recall)
	}
	if o.ExactOnly && o.Method == Approx {
		return o, errors.New("knn: the method approx cannot be limited to exact search")
	}
	if o.Recall == 0 {
		o.Recall = defaultAim
	}
	o.ExactOnly = o.ExactOnly || o.Method == VPTree || o.Method == Exact || o.Recall == 1
	return o, nil
}
