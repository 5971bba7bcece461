package output

import (
	"time"

	"golang.org/x/sys/windows"
)

// A virus scanner or an indexer holds a file only for a moment.
const (
	heldTries = 10
	heldPause = 50 * time.Millisecond
)

// heldOpen asks for the right that a rename needs, which Windows refuses while a
// program such as Excel has the file open. It changes nothing.
func heldOpen(path string) bool {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return false
	}
	const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	for range heldTries {
		handle, err := windows.CreateFile(name, windows.DELETE, shareAll, nil, windows.OPEN_EXISTING, windows.FILE_FLAG_OPEN_REPARSE_POINT, 0)
		if err == nil {
			windows.CloseHandle(handle)
		}
		if err != windows.ERROR_SHARING_VIOLATION {
			return false
		}
		time.Sleep(heldPause)
	}
	return true
}
