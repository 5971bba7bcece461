package memory

import "syscall"

func physical() Size {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return Unlimited
	}
	return Size(info.Totalram) * Size(info.Unit)
}
