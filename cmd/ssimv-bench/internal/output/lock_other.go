//go:build !windows && (!unix || aix || solaris)

package output

const atomicLinks = false

func lock(string) (unlock func(), err error) { return func() {}, nil }
