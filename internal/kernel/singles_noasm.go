//go:build !amd64 && !arm64

package kernel

const noSingles = "kernel: this back end has no products in float32"

func multiplySingles(int, *float32, *float32, *float32) { panic(noSingles) }

func roundRows(int, int, *float32, int, *float64, int) { panic(noSingles) }

func addSingleTile(int, int, *float32, *float32, *float64, *int) { panic(noSingles) }
