//go:build !linux

package scenario

func preferHugePages(int) {}
