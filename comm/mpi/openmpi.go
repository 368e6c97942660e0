package mpi

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

func isOpenMPI() bool { return strings.HasPrefix(Version(), "Open MPI") }

// tuneOpenMPI changes some of Open MPI's defaults. What the user or the site has set stands.
func tuneOpenMPI() {
	if !isOpenMPI() {
		return
	}
	size := os.Getenv("OMPI_COMM_WORLD_SIZE")
	knowsVader := strings.HasPrefix(Version(), "Open MPI v4.") || strings.HasPrefix(Version(), "Open MPI v5.")
	oneNode := size != "" && size == os.Getenv("OMPI_COMM_WORLD_LOCAL_SIZE")
	for name, value := range tuning(userParameters(), readParameters(siteFiles()), oneNode && knowsVader) {
		_ = os.Setenv("OMPI_MCA_"+name, value) // Failure costs only time.
	}
}

// parameters are MCA parameters by name.
type parameters map[string]string

func tuning(user, site parameters, sharedMemory bool) parameters {
	unset := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return user[name] != "" || site[name] != "" })
	}
	tuned := parameters{}
	if unset("mpi_yield_when_idle") {
		tuned["mpi_yield_when_idle"] = "0" // poll yields, and more cheaply.
	}
	if !sharedMemory {
		return tuned
	}
	// On one node, send small matrices without a handshake, and skip the search
	// for network hardware, which takes longer than a small solve.
	if unset("btl_vader_eager_limit", "btl_sm_eager_limit") {
		tuned["btl_vader_eager_limit"] = "16384"
	}
	free := func(name string, wanted ...string) bool {
		// A site's list of components to avoid, which Debian ships, leaves the choice among the rest.
		avoided, avoids := strings.CutPrefix(site[name], "^")
		return unset(name) || user[name] == "" && avoids &&
			!slices.ContainsFunc(strings.Split(avoided, ","), func(c string) bool {
				return slices.Contains(wanted, strings.TrimSpace(c))
			})
	}
	if free("pml", "ob1") && free("mtl") && free("btl", "self", "vader", "sm") {
		tuned["pml"], tuned["btl"] = "ob1", "self,vader"
	}
	return tuned
}

// userParameters are those of the environment, of the user's own file, and of the files that mpirun was given.
func userParameters() parameters {
	files := []string{filepath.Join(os.Getenv("HOME"), ".openmpi", "mca-params.conf")}
	for _, list := range []string{"base_param_files", "param_files", "base_param_file_prefix", "base_envar_file_prefix"} {
		files = append(files, strings.FieldsFunc(os.Getenv("OMPI_MCA_mca_"+list),
			func(r rune) bool { return r == ':' || r == ',' })...)
	}
	found := readParameters(files)
	for _, entry := range os.Environ() {
		name, value, _ := strings.Cut(entry, "=")
		if name, ours := strings.CutPrefix(name, "OMPI_MCA_"); ours && value != "" {
			found[name] = value
		}
	}
	return found
}

// siteFiles lists where the installation's file may be. Open MPI would say only once it is too late to tune it.
func siteFiles() []string {
	maps, _ := os.ReadFile("/proc/self/maps")
	library := string(regexp.MustCompile(`/\S*/libmpi\.so`).Find(maps))
	prefix := cmp.Or(os.Getenv("OPAL_PREFIX"), filepath.Dir(filepath.Dir(library)))
	for _, folder := range []string{os.Getenv("OPAL_SYSCONFDIR"), os.Getenv("MPI_SYSCONFIG"), prefix + "/etc",
		"/etc/openmpi*"} {
		if files, _ := filepath.Glob(folder + "/openmpi-mca-params.conf"); files != nil {
			return files
		}
	}
	return nil
}

// A parameter is "name = value" at the start of a line, or "--mca name value" in a file for --tune.
var parameter = regexp.MustCompile(`(?m)^[ \t]*(\w+)[ \t]*=[ \t]*(.*)|-mca[ \t]+(\w+)[ \t]+(\S+)|#.*`)

func readParameters(files []string) parameters {
	found := parameters{}
	for _, file := range files {
		text, _ := os.ReadFile(file) // Most do not exist.
		for _, match := range parameter.FindAllStringSubmatch(string(text), -1) {
			found[match[1]+match[3]] = strings.Trim(match[2]+match[4], "\"' \t\r")
		}
	}
	return found
}
