package memory

import (
	"os"
)

// Limit returns the machine's memory, or what its control group or ulimit
// allows if that is less.
func Limit() Size { return min(physical(), cgroupLimit(os.DirFS("/")), processLimit()) }
