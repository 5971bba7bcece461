//go:build unix && !aix && !solaris

package output

import (
	"os"
	"syscall"
)

// atomicLinks says that a rename can replace a symbolic link in one step.
const atomicLinks = true

// lock takes an advisory lock on dir itself, which ends with the process. On a
// file system that has no locks, the run goes on without one.
func lock(dir string) (unlock func(), err error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == syscall.EWOULDBLOCK {
		folder.Close()
		return nil, errBusy
	}
	return func() {
		// A child process may hold a copy of the descriptor until it execs.
		syscall.Flock(int(folder.Fd()), syscall.LOCK_UN)
		folder.Close()
	}, nil
}
