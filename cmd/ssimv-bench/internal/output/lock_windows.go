package output

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// atomicLinks is false because a rename cannot replace a link to a folder here.
const atomicLinks = false

// lock holds a file open in dir that nobody else may open. Windows deletes it
// when the process ends.
func lock(dir string) (unlock func(), err error) {
	name, err := windows.UTF16PtrFromString(filepath.Join(dir, hiddenPrefix+"lock"))
	if err != nil {
		return nil, err
	}
	const shareNothing = 0
	handle, err := windows.CreateFile(name, windows.GENERIC_WRITE, shareNothing, nil, windows.OPEN_ALWAYS,
		windows.FILE_ATTRIBUTE_HIDDEN|windows.FILE_FLAG_DELETE_ON_CLOSE, 0)
	if err == windows.ERROR_SHARING_VIOLATION {
		return nil, errBusy
	}
	if err != nil {
		return nil, err
	}
	return func() { windows.CloseHandle(handle) }, nil
}
