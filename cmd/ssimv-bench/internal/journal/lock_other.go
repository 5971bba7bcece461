//go:build !unix || aix || solaris

package journal

import "os"

// lock does nothing here. Two runs of one shard append the same trials twice,
// and readers keep one of each.
func lock(*os.File) bool { return true }
