//go:build matio && cgo

package dataset

import "testing"

func TestVersion73(t *testing.T) {
	whole := fixture(t, "version73.mat")
	checkReadings(t, []reading{
		{name: "whole", files: files{"d.mat": whole}, path: "d.mat", want: bothViews + numbers},
		{name: "cut short", files: files{"d.mat": whole[:len(whole)/2]}, path: "d.mat", err: "d.mat … damaged"},
		{name: "too large", files: files{"d.mat": whole}, path: "d.mat", opts: Options{MaxBytes: 500}, err: "d.mat … the limit is 500 bytes"},
	})
}
