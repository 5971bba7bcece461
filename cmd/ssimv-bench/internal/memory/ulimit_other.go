//go:build !linux

package memory

func processLimit() Size { return Unlimited }
