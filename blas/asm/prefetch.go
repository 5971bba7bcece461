package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func init() { families["prefetch"] = family{kernelDir, emitPrefetchRows} }

func emitPrefetchRows() {
	build.TEXT("prefetchRows", build.NOSPLIT, "func(base uintptr, rows *int32, n, rowBytes, strideBytes int)")
	build.Pragma("noescape")
	base, rows, n := searchArg("base"), searchArg("rows"), searchArg("n")
	size, stride, line, end := searchArg("rowBytes"), searchArg("strideBytes"), build.GP64(), build.GP64()
	build.Label("row")
	build.MOVLQSX(operand.Mem{Base: rows}, line)
	build.IMULQ(stride, line)
	build.ADDQ(base, line)
	build.LEAQ(operand.Mem{Base: line, Index: size, Scale: 1, Disp: -1}, end)
	build.PREFETCHT0(operand.Mem{Base: end})
	build.Label("line")
	build.PREFETCHT0(operand.Mem{Base: line})
	build.ADDQ(operand.U8(64), line)
	build.CMPQ(line, end)
	build.JCS(operand.LabelRef("line"))
	build.ADDQ(operand.U8(4), rows)
	build.DECQ(n)
	build.JNZ(operand.LabelRef("row"))
	build.RET()
}
