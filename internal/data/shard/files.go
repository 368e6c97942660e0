package shard

import (
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/joined"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
)

// placeholder in a path stands for the agent's number.
const placeholder = "{agent}"

// files is a source after inspection.
type files struct {
	Source
	comm.Transport
	private bool           // whether every agent has a file of its own
	mine    *table.Table   // what this agent reads
	all     []*table.Table // in brief: the shared table, or every agent's
}

// inspect has each file inspected by one agent, and tells the others what they need of it. then, if set, is a further
// look at a table: by its agent, or by agent 0 at a shared one.
func inspect(t comm.Transport, src Source, then func(Source, *table.Table) error) (_ *files, err error) {
	f := &files{Source: src, Transport: t, private: strings.Contains(src.Path, placeholder)}
	if t.Rank() > 0 {
		f.Progress = nil
	}
	if err := f.shareList(); err != nil {
		return nil, err
	}
	if f.private {
		f.mine, err = f.inspectOwn()
	} else {
		f.mine, err = f.inspectShared()
	}
	if err == nil && then != nil && f.mine != nil {
		err = then(f.Source, f.mine)
	}
	if err != nil {
		return nil, err
	}
	if t.Sync(); f.private {
		f.all = collective.AllGather(t, f.mine.Brief())
	} else {
		f.mine = collective.Announce(t, f.mine)
		f.all = []*table.Table{f.mine.Brief()}
	}
	if !slices.ContainsFunc(f.all, isFilled) {
		return nil, fault.Input("%s: holds no data", src.Path)
	}
	f.mine.Progress, f.mine.Remedy = f.Progress, f.Remedy
	f.alignOpenEnds()
	return f, nil
}

func isFilled(t *table.Table) bool { return t.Rows > 0 }

// shareList has agent 0 read the file of --columns-from.
func (f *files) shareList() (err error) {
	if f.ColumnsFrom == "" || f.Columns != nil {
		return nil
	}
	if f.Rank() == 0 {
		if f.Columns, err = datafile.ReadColumns(f.ColumnsFrom, f.Encoding); err != nil {
			return err
		}
	}
	f.Sync()
	f.Columns = collective.Announce(f, f.Columns)
	return nil
}

func (f *files) inspectOwn() (*table.Table, error) {
	own, err := f.inspectEach([]string{strings.ReplaceAll(f.Path, placeholder, strconv.Itoa(f.Rank()))}, datafile.Inspect)
	if err != nil {
		return nil, err
	}
	return own[0], nil
}

// inspectShared returns the table to agent 0, and nil to the rest.
func (f *files) inspectShared() (t *table.Table, err error) {
	var listing datafile.Listing
	if f.Rank() == 0 {
		if listing, err = datafile.List(f.Path, f.Files); err != nil {
			return nil, err
		}
	}
	f.Sync()
	if paths := collective.Announce(f, listing.Files); len(paths) == 1 {
		t, err = f.inspectOne(paths[0])
	} else {
		t, err = f.inspectMany(paths)
	}
	if t != nil {
		t.Notices = append(t.Notices, listing.Notices()...)
	}
	return t, err
}

// options expects the model's names, since a header of numbers may show only by them.
func (f *files) options() table.Options {
	options := f.Options
	if !f.Transpose {
		options.Expected = f.Want
	}
	return options
}

// inspectOne lets all agents help to count the lines.
func (f *files) inspectOne(path string) (*table.Table, error) {
	probed, _, err := datafile.Probe(path)
	if err != nil {
		return nil, err
	}
	options := f.options()
	if f.Sync(); f.Size() > 1 {
		options.Surveyed = slices.Concat(collective.Gather(f, text.Survey(probed, f.Rank(), f.Size()))...)
	}
	if f.Rank() > 0 {
		return nil, nil
	}
	return datafile.InspectFile(path, options)
}

// inspectMany divides the files among the agents.
func (f *files) inspectMany(paths []string) (*table.Table, error) {
	first, count := f.share(len(paths))
	own, err := f.inspectEach(paths[first:first+count], datafile.InspectFile)
	if err != nil {
		return nil, err
	}
	f.Sync()
	var plan joined.Plan
	if leaders := f.leaders(own); f.Rank() == 0 {
		if plan, err = joined.NewPlan(leaders); err != nil {
			return nil, err
		}
	}
	f.Sync()
	plan = collective.Announce(f, plan)
	parts, err := plan.AlignAll(own)
	if err != nil {
		return nil, err
	}
	f.Sync()
	if parts = slices.Concat(collective.Gather(f, parts)...); f.Rank() > 0 {
		return nil, nil
	}
	return plan.Join(f.Path, parts)
}

// leaders returns joined.Leaders of all the agents' files.
func (f *files) leaders(own []*table.Table) []*table.Table {
	return collective.Fold(f, joined.Leaders(own), func(a, b []*table.Table) []*table.Table {
		return joined.Leaders(append(a, b...))
	})
}

// inspectEach inspects this agent's files. A header of numbers is a guess, which the other files can put right:
// a file that seems to have none is held against their names, and where most have none, only the first file may.
func (f *files) inspectEach(paths []string, inspect func(string, table.Options) (*table.Table, error)) (
	own []*table.Table, err error) {
	own, options := make([]*table.Table, len(paths)), f.options()
	again := func(due func(k int) bool) error {
		for k, path := range paths {
			if due(k) && err == nil {
				own[k], err = inspect(path, options)
			}
		}
		if err == nil {
			f.Sync()
		}
		return err
	}
	if err := again(func(int) bool { return true }); err != nil {
		return nil, err
	}
	var numerals []string
	for _, file := range own {
		if slices.ContainsFunc(file.Names, isNumber) {
			numerals = longer(numerals, file.Names)
		}
	}
	if options.Expected = collective.Fold(f, numerals, longer); len(options.Expected) == 0 {
		return own, nil
	}
	if err := again(func(k int) bool { return own[k].Names == nil }); err != nil {
		return nil, err
	}
	surplus := 0 // of files without a header
	for _, file := range own {
		if file.Names != nil {
			surplus--
		} else if file.Rows > 0 {
			surplus++
		}
	}
	if collective.Total(f, surplus) <= 0 || options.Header == "yes" {
		return own, nil
	}
	options.Header, options.Expected = "no", nil
	return own, again(func(k int) bool {
		return f.Rank()+k > 0 && own[k].Names != nil && isNumber(own[k].Names[own[k].Cols-1])
	})
}

func isNumber(name string) bool { return field.Classify([]byte(name)).IsNumber() }

func longer(a, b []string) []string {
	if len(b) > len(a) {
		return b
	}
	return a
}

// alignOpenEnds gives the files that declare no width one numbering and one width, the training file's if there is one.
func (f *files) alignOpenEnds() {
	first := 1
	if f.Trained.FromZero {
		first = 0
	}
	first, cols := joined.AlignOpenEnds(f.all, first, f.Trained.Cols)
	for _, file := range append([]*table.Table{f.mine}, f.all...) {
		if file.OpenEnded {
			file.FirstID, file.Cols = first, cols
		}
	}
}

// report begins a Report with the files' formats and notices.
func (f *files) report() Report {
	format, notices := joined.Account(f.all)
	first := f.all[slices.IndexFunc(f.all, isFilled)]
	r := Report{
		Summary: phrase.Printable(f.Path + ": " + format), Notices: notices,
		FromZero: first.OpenEnded && first.FirstID == 0,
	}
	if !f.private {
		return r
	}
	var unread []string
	if f.Rank() == 0 {
		unread = unreadFiles(f.Path, f.Size())
	}
	if unread = collective.Announce(f, unread); len(unread) > 0 {
		r.noticef("warning: left out %s that no agent has the number of: %s; "+
			"to read all files on any number of agents, write * for {agent}",
			phrase.Count(len(unread), "file", "files"), phrase.List(unread))
	}
	return r
}

// unreadFiles returns those that the path would name for further agents.
func unreadFiles(path string, agents int) (unread []string) {
	if _, dataset := datafile.Locate(strings.ReplaceAll(path, placeholder, "0")); dataset != "" {
		path = strings.TrimSuffix(path, ":"+dataset)
	}
	path = filepath.Clean(path)
	before, _, _ := strings.Cut(path, placeholder)
	matches, _ := filepath.Glob(strings.ReplaceAll(path, placeholder, "[0-9]*")) // A malformed pattern matches nothing.
	numbered := regexp.MustCompile(`^` + regexp.QuoteMeta(before) + `(\d+)`)
	for _, match := range matches {
		if found := numbered.FindStringSubmatch(match); found != nil {
			agent, _ := strconv.Atoi(found[1]) // A number too long is the largest.
			named, _ := filepath.Match(strings.ReplaceAll(path, placeholder, found[1]), match)
			if named && (agent >= agents || strconv.Itoa(agent) != found[1]) {
				unread = append(unread, match)
			}
		}
	}
	return unread
}
