module rotation

go 1.26.0

require (
	dprg-mpi v0.0.0
	gonum.org/v1/gonum v0.17.0
)

require (
	golang.org/x/sys v0.51.0 // indirect
	golang.org/x/term v0.49.0 // indirect
)

replace dprg-mpi => ../..
