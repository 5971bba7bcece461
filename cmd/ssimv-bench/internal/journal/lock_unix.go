//go:build unix && !aix && !solaris

package journal

import (
	"os"
	"syscall"
)

// lock takes an advisory lock that lasts until the file is closed, and reports
// false if another run has it. A file system with no locks, as on some clusters,
// does not stop the run.
func lock(file *os.File) bool {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != syscall.EWOULDBLOCK
}
