package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func physical() Size {
	// MEMORYSTATUSEX, of which only the total is wanted.
	var status struct {
		length, _ uint32
		total     uint64
		_         [6]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return Unlimited
	}
	return Size(status.total)
}
