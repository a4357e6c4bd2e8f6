package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// tuneRuntime suits Go's scheduler and collector to a process that inflates and sums.
func tuneRuntime() {
	// With no idle processor, Go takes one away from each worker that is inflating in
	// C, and hands it back after: a tenth of the time. The pool has its size already.
	runtime.GOMAXPROCS(2 * runtime.GOMAXPROCS(0))
	// The heap is mostly buffers that are reused and hold no pointers. Collecting is
	// cheap, and letting garbage grow to their size would only raise the peak.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}
