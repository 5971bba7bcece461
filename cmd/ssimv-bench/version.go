package main

import "runtime/debug"

// version is set by scripts/release.sh.
var version string

// programVersion returns the release, or else what the Go tool recorded.
func programVersion() string {
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}
