//go:build matio && cgo

package dataset

import "testing"

func TestVersion73(t *testing.T) {
	whole := fixture(t, "version73.mat")
	checkReadings(t, []reading{
		{name: "whole", files: files{"d.mat": whole}, path: "d.mat", want: bothViews + numbers},
		{name: "cut short", files: files{"d.mat": whole[:len(whole)/2]}, path: "d.mat", err: "d.mat … damaged"},
		{name: "a function handle", files: files{"d.mat": fixture(t, "cases/v73-function-handle/handle.mat")}, path: "d.mat", err: "function handle … save -v7"},
		{name: "the same without", files: files{"d.mat": fixture(t, "cases/v73-function-handle/plain.mat")}, path: "d.mat", outline: "30 rows: view1(x1,x2,x3,x4) view2(x1,x2,x3,x4,x5,x6)"},
		{name: "too large", files: files{"d.mat": whole}, path: "d.mat", opts: Options{MaxBytes: 500}, err: "d.mat … the limit is 500 bytes"},
	})
}
