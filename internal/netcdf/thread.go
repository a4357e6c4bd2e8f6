package netcdf

import (
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// libnetcdf is not thread-safe, and HDF5 silences its diagnostics for one thread
// at a time, so every call to either is made on one locked thread.
var (
	libraryCalls = sync.OnceValue(startLibrary)
	libraryNanos atomic.Int64
)

type libraryCall struct {
	run  func() error
	done chan<- error
}

func init() {
	// Locks fail on many parallel file systems, and readers need none. Setting
	// the variable is safe only before C code runs on other threads.
	const locking = "HDF5_USE_FILE_LOCKING"
	if _, set := os.LookupEnv(locking); !set {
		_ = os.Setenv(locking, "FALSE")
	}
}

func startLibrary() chan<- libraryCall {
	calls := make(chan libraryCall, 256)
	go func() {
		runtime.LockOSThread()
		initLibrary()
		for call := range calls {
			began := time.Now()
			err := call.run()
			libraryNanos.Add(int64(time.Since(began)))
			call.done <- err
		}
	}()
	return calls
}

// onLibrary runs f on the library thread and waits for it. It must not nest.
func onLibrary(f func() error) error {
	done := make(chan error, 1)
	libraryCalls() <- libraryCall{f, done}
	return <-done
}

// LibraryTime returns the time that this process has spent on the one thread
// that calls libnetcdf and HDF5. Its share of all work bounds parallel speed-up.
func LibraryTime() time.Duration { return time.Duration(libraryNanos.Load()) }
