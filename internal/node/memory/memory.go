// Package memory refuses work that would not fit, before the kernel or the scheduler kills it.
package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"dprg-mpi/internal/message/fault"
)

const (
	trifle = 1 << 24 // bytes on a node that are not worth a check
	gib    = 1 << 30
	// The ranks of a node make the same check within about this time.
	together = time.Second
)

// Check refuses, naming what, to go on if so many more bytes would not fit. After Share, it also
// counts what the other ranks of the node are about to take.
func Check(what string, bytes float64) error {
	return check(what, bytes, func(pool) string { return "ask for more memory or more nodes, or use less data" })
}

// Resident is the memory that this process holds now, in bytes.
func Resident() float64 { return status(os.DirFS("/"), "self", "VmRSS:") }

func check(what string, bytes float64, advise func(pool) string) error {
	book := shared.Load()
	if bytes*float64(1+len(book.others())) < trifle {
		return nil
	}
	root := os.DirFS("/")
	book.promise(Resident() + bytes)
	for began := time.Now(); ; time.Sleep(together / 20) {
		all := pools(root, book.others())
		late := time.Since(began) > together
		k := slices.IndexFunc(all, func(p pool) bool { return bytes+p.promised > p.room })
		crowded := slices.ContainsFunc(all, func(p pool) bool { return bytes*float64(p.ranks) > p.room })
		switch {
		case k < 0 && (late || !crowded):
			return nil
		case k >= 0 && (late || bytes > 2*all[k].room):
			return all[k].refuse(what, bytes, advise(all[k]))
		case time.Since(began) < together/20:
			debug.FreeOSMemory() // Garbage counts as used.
		}
	}
}

// pool is memory that some ranks draw on: the node's, a control group's, or one address space.
type pool struct {
	room     float64
	promised float64 // to the other ranks, and not yet taken
	ranks    int
}

func (p pool) refuse(what string, bytes float64, advice string) error {
	others := ""
	if p.promised > 0 {
		others = fmt.Sprintf(", the other ranks on its node %.3g GiB", p.promised/gib)
	}
	return fault.Input("%s needs %.3g GiB of memory%s, and %.3g GiB is available; %s",
		what, bytes/gib, others, max(p.room, 0)/gib, advice)
}

func pools(root fs.FS, others []entry) []pool {
	node := pool{room: min(1<<46, 1024*Limits(root, "proc/meminfo", "MemAvailable:")[0]), ranks: 1}
	var limited []string
	var groups []pool
	for _, folder := range ControlGroups(root, "self", "memory") {
		if room := groupRoom(root, folder); room < 1<<46 {
			limited, groups = append(limited, folder), append(groups, pool{room: room, ranks: 1})
		}
	}
	for _, other := range others {
		process := fmt.Sprint(other.Process)
		owed := max(float64(other.Resident)-status(root, process, "VmHWM:"), 0)
		node.promised, node.ranks = node.promised+owed, node.ranks+1
		for _, folder := range ControlGroups(root, process, "memory") {
			if k := slices.Index(limited, folder); k >= 0 {
				groups[k].promised, groups[k].ranks = groups[k].promised+owed, groups[k].ranks+1
			}
		}
	}
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) == nil {
		groups = append(groups, pool{room: float64(space.Cur) - status(root, "self", "VmSize:"), ranks: 1})
	}
	return append(groups, node)
}

// groupRoom leaves out the cache of files, which the kernel gives up first.
func groupRoom(root fs.FS, folder string) float64 {
	number := func(file, key string) float64 { return Limits(root, folder+"/"+file, key)[0] }
	used := min(number("memory.stat", "anon "), number("memory.stat", "total_rss "))
	return min(number("memory.max", ""), number("memory.limit_in_bytes", "")) - orZero(used)
}

// status returns one of a process's sizes in bytes, or 0 if it is unknown.
func status(root fs.FS, process, key string) float64 {
	return 1024 * orZero(Limits(root, "proc/"+process+"/status", key)[0])
}

func orZero(x float64) float64 {
	if math.IsInf(x, 1) {
		return 0
	}
	return x
}
