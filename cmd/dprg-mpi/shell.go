package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/cli/option"
)

// shells writes each shell's tab completion. The scripts never run the program, so a Tab costs no start of MPI.
var shells = map[string]func([]command) string{"bash": bashScript, "fish": fishScript, "zsh": zshScript}

func (p *program) completionCommand() command {
	names := slices.Sorted(maps.Keys(shells))
	return command{
		name: "completion", usage: "print the tab completion for " + option.Either(names), arguments: "SHELL",
		examples: []string{"source <(dprg-mpi completion bash)"},
		action: func(c *cli.Context) error {
			script := shells[c.Args().First()]
			if script == nil || c.NArg() > 1 {
				return usageError(c,
					fmt.Errorf("name one shell, %s (to complete a matrix, use lrmc)", option.Either(names)), true)
			}
			p.printf("%s", script(p.commands()))
			return nil
		},
	}
}

func bashScript(commands []command) string {
	var cases strings.Builder
	for _, c := range commands {
		flags := []string{"--help"}
		for _, f := range c.flags {
			flags = append(flags, "--"+f.Name)
			if !f.Value.Switch {
				fmt.Fprintf(&cases, "    %s:--%s) words='%s' files=%t ;;\n",
					c.name, f.Name, strings.Join(f.Value.Words, " "), f.Value.Path)
			}
		}
		fmt.Fprintf(&cases, "    %s:*) words='%s' files=%t ;;\n", c.name, strings.Join(flags, " "), c.arguments != "")
	}
	return fmt.Sprintf(`_dprg_mpi() {
  local word=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} words='' files=false
  ((COMP_CWORD > 1)) || command=help
  case $command:${COMP_WORDS[COMP_CWORD - 1]} in
    help:*) words='%s help' ;;
%s  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word" || :; if $files; then compgen -f -- "$word"; fi)
}
complete -o filenames -F _dprg_mpi dprg-mpi
`, strings.Join(commandNames(commands), " "), cases.String())
}

func fishScript(commands []command) string {
	quote := strings.NewReplacer(`\`, `\\`, "'", `\'`, "`", "").Replace
	script := []string{"complete -c dprg-mpi -f"}
	for _, c := range commands {
		within := fmt.Sprintf("complete -c dprg-mpi -n '__fish_seen_subcommand_from %s'", c.name)
		script = append(script,
			fmt.Sprintf("complete -c dprg-mpi -n __fish_use_subcommand -a %s -d '%s'", c.name, quote(c.usage)))
		if c.arguments != "" {
			script = append(script, within+" -F")
		}
		for _, f := range c.flags {
			line := fmt.Sprintf("%s -l %s -d '%s'", within, f.Name, quote(f.Usage))
			switch words := strings.Join(f.Value.Words, " "); {
			case f.Value.Path:
				line += fmt.Sprintf(" -r -F -a '%s'", words)
			case !f.Value.Switch:
				line += fmt.Sprintf(" -x -a '%s'", words)
			}
			script = append(script, line)
		}
	}
	return strings.Join(script, "\n") + "\n"
}

func zshScript(commands []command) string {
	quote := strings.NewReplacer("'", `'\''`, "[", `\[`, "]", `\]`, ":", `\:`, "`", "").Replace
	var list, cases strings.Builder
	for _, c := range commands {
		fmt.Fprintf(&list, "\n    '%s:%s'", c.name, quote(c.usage))
		fmt.Fprintf(&cases, "    %s) _arguments", c.name)
		for _, f := range c.flags {
			value := fmt.Sprintf(":%s:(%s)", f.Name, strings.Join(f.Value.Words, " "))
			switch {
			case f.Value.Switch:
				value = ""
			case f.Value.Path:
				value = fmt.Sprintf(":%s:{compadd -- %s; _files}", f.Name, strings.Join(f.Value.Words, " "))
			}
			fmt.Fprintf(&cases, " \\\n      '--%s[%s]%s'", f.Name, quote(f.Usage), value)
		}
		if c.arguments != "" {
			cases.WriteString(" '*:argument:_files'")
		}
		cases.WriteString(" ;;\n")
	}
	return fmt.Sprintf(`#compdef dprg-mpi
_dprg-mpi() {
  local -a choices=(%s
  )
  if ((CURRENT == 2)); then _describe command choices; return; fi
  shift words
  ((CURRENT--))
  case $words[1] in
%s  esac
}
if [[ $funcstack[1] == _dprg-mpi ]]; then _dprg-mpi "$@"; else compdef _dprg-mpi dprg-mpi; fi
`, list.String(), cases.String())
}

func commandNames(commands []command) (names []string) {
	for _, c := range commands {
		names = append(names, c.name)
	}
	return names
}
