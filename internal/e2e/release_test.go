package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A release's record has a line for each promise that it made. Every later version must still make them all.

var record = flag.Bool("record", false, "add this version's promises to testdata/released, as when it is released")

func TestTheReleasedAPIStands(t *testing.T) { mustKeep(t, "api.txt", exportedAPI(t)) }

func TestTheReleasedFlagsStand(t *testing.T) { mustKeep(t, "flags.txt", declaredFlags(t)) }

func TestTheReleasedResultsStand(t *testing.T) { mustKeep(t, "results.txt", storedResults(t)) }

func mustKeep(t *testing.T, name string, present []string) {
	path := filepath.Join(root, "internal/e2e/testdata/released", name)
	recorded := strings.FieldsFunc(read(t, path), func(r rune) bool { return r == '\n' })
	if *record {
		recorded = slices.Compact(slices.Sorted(slices.Values(append(recorded, present...))))
		if err := os.WriteFile(path, []byte(strings.Join(recorded, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if len(recorded) < 100 {
		t.Fatalf("%s has only %d lines", path, len(recorded))
	}
	for _, promise := range recorded {
		if !slices.Contains(present, promise) {
			t.Errorf("gone or changed: %s", promise)
		}
	}
}

// exportedAPI describes the packages outside internal/, from the compiler's own export data.
func exportedAPI(t *testing.T) (lines []string) {
	listing := run(t, "cd", root, "; CC="+flavours[0].compiler,
		`go list -export -deps -f '{{.ImportPath}} {{.Export}}' ./comm/... ./dprgd ./dprgt ./manifold ./problems ./spmd`)
	archives := map[string]string{}
	for line := range strings.Lines(listing.stdout.String()) {
		path, archive, _ := strings.Cut(strings.TrimSpace(line), " ")
		archives[path] = archive
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(archives[path])
	})
	for path := range archives {
		if !strings.HasPrefix(path, "dprg-mpi/") || strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := loader.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describeObject(pkg.Name()+"."+name, object)...)
			}
		}
	}
	return lines
}

func describeObject(name string, object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprint("const ", name, " ", spell(object.Type()), " = ", object.Val())}
	case *types.TypeName:
		return describeType(name, object.Type())
	}
	return []string{name + " " + spell(object.Type())}
}

// describeType gives an interface one line, since a method added to it breaks those who implement it.
func describeType(name string, named types.Type) (lines []string) {
	switch shape := named.Underlying().(type) {
	case *types.Interface:
		var methods []string
		for method := range shape.Methods() {
			methods = append(methods, method.Name()+" "+spell(method.Type()))
		}
		return []string{fmt.Sprintf("type %s interface{%s}", name, strings.Join(methods, "; "))}
	case *types.Struct:
		lines = append(lines, "type "+name+" struct")
		for field := range shape.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprint("field ", name, ".", field.Name(), " ", spell(field.Type())))
			}
		}
	default:
		lines = append(lines, "type "+name+" "+spell(shape))
	}
	for receiver, star := range map[types.Type]string{named: "", types.NewPointer(named): "*"} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				lines = append(lines,
					fmt.Sprint("method ", star, name, ".", method.Obj().Name(), " ", spell(method.Type())))
			}
		}
	}
	return lines
}

// parameterName matches the names in a signature, which no caller depends on.
var parameterName = regexp.MustCompile(`(\(|, )\w+ `)

func spell(t types.Type) string {
	return parameterName.ReplaceAllString(types.TypeString(t, (*types.Package).Name), "$1")
}

// declaredFlags lists each command's flags from its help, with whether they take a value and any numeric default.
func declaredFlags(t *testing.T) (lines []string) {
	commands := regexp.MustCompile(`(?m)^   ([a-z]+)  +[a-z]`)
	names := regexp.MustCompile(`(--?[a-z-]+)( [^ ,]+)?`)
	number := regexp.MustCompile(`\(default: ([-+.\de]+)\)$`)
	for _, command := range commands.FindAllStringSubmatch(run(t, binary, "--help").stdout.String(), -1) {
		for line := range strings.Lines(run(t, binary, "help", command[1]).stdout.String()) {
			spellings, usage, _ := strings.Cut(strings.TrimSpace(line), "  ")
			if !strings.HasPrefix(spellings, "--") {
				continue
			}
			for _, name := range names.FindAllStringSubmatch(spellings, -1) {
				promise := command[1] + " " + name[1]
				if name[2] != "" {
					promise += " VALUE"
				}
				lines = append(lines, promise)
				if value := number.FindStringSubmatch(usage); value != nil {
					lines = append(lines, promise+" = "+value[1])
				}
			}
		}
	}
	return lines
}

// storedResults lists the files of a few solves, the headers of their tables, and their summaries' keys and types.
func storedResults(t *testing.T) (lines []string) {
	inTempDir(t, map[string]string{
		"a.csv": "p,q\n1.5,2.5\n3.5,4\n5,7.25\n", "b.csv": "2,1\n1,2\n",
		"r.csv": "a,x,1.5\na,y,3\nb,x,3\nb,y,6\na,z,2\n",
	})
	for name, flags := range map[string]string{
		"pca": "pca --graph er", "gevp": "gevp --algorithm dprgt --max-iter 5 --tol 0", "lrmc": "lrmc --cols 200",
		"pca-file": "pca -r 1 --standardize --data a.csv", "gevp-file": "gevp -r 1 --data a.csv --metric b.csv",
		"lrmc-file": "lrmc -r 1 --biases --data r.csv --test r.csv", "consensus": "consensus",
	} {
		var summary any
		if err := json.Unmarshal(run(t, binary, flags, "--agents 3 --json --out", name).stdout.Bytes(),
			&summary); err != nil {
			t.Fatal(err)
		}
		lines = append(lines, describeJSON(name+"/summary.json ", summary)...)
		files, _ := filepath.Glob(name + "/*")
		lines = append(lines, files...)
		tables, _ := filepath.Glob(name + "/*.csv")
		for _, path := range tables {
			header, _, _ := strings.Cut(read(t, path), "\n")
			for k, field := range strings.Split(header, ",") {
				lines = append(lines, fmt.Sprint(path, " ", k+1, " ", field))
			}
		}
	}
	return lines
}

func describeJSON(path string, value any) (lines []string) {
	object, nested := value.(map[string]any)
	if !nested {
		return []string{fmt.Sprintf("%s %T", path, value)}
	}
	for key, inner := range object {
		if key != "notes" && key != "notices" { // These come and go with what there is to say.
			lines = append(lines, describeJSON(path+"."+key, inner)...)
		}
	}
	return lines
}
