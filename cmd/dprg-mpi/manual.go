package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/cli/option"
)

// manualEnd is what the man page has beyond the help.
const manualEnd = `.SH EXIT STATUS
.TP
0
Converged, or ran all the iterations that \fB\-\-tol 0\fR asked for.
.TP
1
A failure, such as a full disk or a silent rank.
.TP
2
Bad usage or bad input.
.TP
3
Not converged. The results are written, and a note says why.
.TP
75
Stopped by a signal. Repeat the command with \fB\-\-resume\fR.
.SH SEE ALSO
\fBmpirun\fR(1), \fBsrun\fR(1), and the folder docs/ of the source.
`

func (p *program) manCommand() command {
	return command{
		name: "man", usage: "print the man page", examples: []string{"dprg-mpi man | man -l -"},
		action: func(c *cli.Context) error {
			if err := require(c); err != nil {
				return err
			}
			p.printf("%s", manual(p.commands()))
			return nil
		},
	}
}

// manual is the help of every command, as roff.
func manual(commands []command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH DPRG-MPI 1 \"\" \"dprg-mpi %s\"\n.nh\n.ad l\n.SH NAME\ndprg-mpi \\- %s\n",
		buildVersion(), roff(programUsage))
	fmt.Fprintf(&page, ".SH SYNOPSIS\n[\\fBmpirun \\-np\\fR \\fIN\\fR] \\fBdprg\\-mpi\\fR \\fICOMMAND\\fR "+
		"[\\fIFLAGS\\fR]\n")
	fmt.Fprintf(&page, ".SH DESCRIPTION\n%s\n%s", roff(programDetails), roffExamples(programExamples))
	for _, c := range commands {
		fmt.Fprintf(&page, ".SH COMMAND %s %s\n%s.\n",
			c.name, roff(c.arguments), roff(strings.ToUpper(c.usage[:1])+c.usage[1:]))
		if c.details != "" {
			fmt.Fprintln(&page, roff(c.details))
		}
		page.WriteString(roffExamples(c.examples))
		head := ""
		for _, f := range sortedFlags(c.flags) {
			if f.Head != head {
				head = f.Head
				fmt.Fprintf(&page, ".SS %s\n", roff(head))
			}
			page.WriteString(roffFlag(f))
		}
	}
	return page.String() + manualEnd
}

func roffFlag(f option.Flag) string {
	spellings, usage, _ := strings.Cut(bindFlag(f).String(), "\t")
	return fmt.Sprintf(".TP\n\\fB%s\\fR\n%s\n", roff(spellings), roff(usage))
}

func roffExamples(lines []string) string {
	return ".PP\n.RS 2\n.nf\n" + roff(strings.Join(lines, "\n")) + "\n.fi\n.RE\n"
}

// roff escapes text, none of whose lines begins with a full stop.
var roff = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace
