package pipeline

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/gridverify/gridverify/pipeline/internal/source"
)

const megabyte = 1 << 20

// room returns the bytes that this process may use: the least of the machine's memory,
// its control group's limit, as Slurm and containers set, and its own ulimits.
var room = sync.OnceValue(func() int {
	least := kernelBytes("/proc/meminfo", "MemTotal:", 1024, math.MaxInt)
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, group, _ := strings.Cut(strings.TrimSpace(line), ":/")
		for group = "/" + group; ; group = filepath.Dir(group) {
			least = min(least, kernelBytes("/sys/fs/cgroup"+group+"/memory.max", "", 1, least),
				kernelBytes("/sys/fs/cgroup/memory"+group+"/memory.limit_in_bytes", "", 1, least))
			if group == "/" {
				break
			}
		}
	}
	for resource, used := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		if limit := (unix.Rlimit{}); unix.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt {
			least = min(least, max(32*megabyte, int(limit.Cur)-kernelBytes("/proc/self/status", used, 1024, 0)))
		}
	}
	return least
})

// kernelBytes returns the size after a label in one of Linux's files, or else the fallback.
func kernelBytes(path, label string, unit, fallback int) int {
	text, _ := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(text), label)
	var n int
	if _, err := fmt.Sscan(rest, &n); err != nil {
		return fallback
	}
	return n * unit
}

// workingBytes returns what it takes to hold that many fields on the target, read from
// these files. It refuses, before any is allocated, more than there is room for.
func (g *stage) workingBytes(fields int, files []*source.File) (int, error) {
	const operatorBytes = 40 // for each point of the target
	largest, operators := files[0], 0
	for _, f := range files {
		if f.Grid().Len() > largest.Grid().Len() {
			largest = f
		}
		if f.Grid().Len() != g.target.Len() {
			operators = operatorBytes * g.target.Len()
		}
	}
	bytes := 4 * (fields*g.target.Len() + largest.Grid().Len())
	if bytes+operators > room() {
		return 0, fmt.Errorf("one case is %d fields of %d points, from %d points in %s: that takes %d MB, and this process may use %d MB. "+
			"Give it more memory, a coarser --grid, or fewer members with --select", fields, g.target.Len(), largest.Grid().Len(), largest.Path, (bytes+operators)/megabyte, room()/megabyte)
	}
	return bytes, nil
}
