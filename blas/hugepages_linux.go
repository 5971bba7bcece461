package blas

import (
	"syscall"
	"unsafe"
)

// hugePage is the size in bytes of a transparent huge page.
const hugePage = 2 << 20

// adviseHugePages asks for huge pages under the whole ones that data covers.
func adviseHugePages(data []float64) {
	if 8*len(data) < 2*hugePage {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), 8*len(data))
	bytes = bytes[-uintptr(unsafe.Pointer(&data[0]))%hugePage:]
	// A kernel that refuses the advice costs speed and nothing else.
	_ = syscall.Madvise(bytes[:len(bytes)&^(hugePage-1)], syscall.MADV_HUGEPAGE)
}
