package lock

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

// owner is the contents of a lock file. It is zero for one that cannot be read.
type owner struct {
	Token    string `json:"token"`
	Host     string `json:"host"`
	Kernel   string `json:"kernel"` // its boot and the namespace, within which a process id has a meaning
	Process  int    `json:"process"`
	Started  string `json:"started"` // tells the process from a later one with its id
	Job      string `json:"job"`
	Restarts int    `json:"restarts"`
	Beat     int    `json:"beat"`
}

func thisProcess() owner {
	me := owner{Process: os.Getpid(), Started: started(os.Getpid())}
	me.Host, _ = os.Hostname()
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if space, err := os.Readlink("/proc/self/ns/pid"); err == nil && len(boot) > 0 {
		// /proc may hide other users.
		me.Kernel = fmt.Sprint(strings.TrimSpace(string(boot)), " ", space, " user ", os.Getuid())
	}
	if id := os.Getenv("SLURM_JOB_ID"); id != "" {
		me.Job = strings.TrimSpace(id + " " + os.Getenv("SLURM_CLUSTER_NAME"))
		me.Restarts, _ = strconv.Atoi(os.Getenv("SLURM_RESTART_COUNT"))
	}
	return me
}

// started returns when a process began, or "" if it has ended.
func started(process int) string {
	const state, startTime = 0, 19 // among the fields after the name
	stat, _ := os.ReadFile(fmt.Sprint("/proc/", process, "/stat"))
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	if len(fields) <= startTime || fields[state] == "Z" {
		return ""
	}
	return fields[startTime]
}

// alive says whether the owner runs, if me can tell.
func (o owner) alive(me owner) (alive, known bool) {
	switch {
	case o.Job != "" && o.Job == me.Job && o.Restarts < me.Restarts: // SLURM has ended it, to requeue it.
		return false, true
	case o.Kernel != "" && o.Kernel == me.Kernel:
		return started(o.Process) == o.Started, true
	}
	return false, false
}

func (o owner) describe() string {
	switch {
	case o.Job != "":
		return fmt.Sprintf("another run (job %s, on %s)", strings.Fields(o.Job + " ?")[0], o.Host)
	case o.Host != "":
		return fmt.Sprintf("another run (process %d on %s)", o.Process, o.Host)
	}
	return "another run"
}
