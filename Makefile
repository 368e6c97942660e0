# The MPI is whichever MPICC wraps. BLAS_LIBS replaces OpenBLAS, as in BLAS_LIBS=-lmkl_rt.
MPICC ?= mpicc
MPIRUN ?= $(subst mpicc,mpirun,$(MPICC))
BLAS_LIBS ?=
PREFIX ?= /usr/local
PYTHON ?= /usr/bin/python3
VERSION ?= $(shell cat VERSION 2>/dev/null || git describe --tags --always --dirty 2>/dev/null || echo devel)

comma := ,
export MPIRUN PYTHON BLAS_LIBS
export CC := $(MPICC)
export GOFLAGS += -tags=urfave_cli_no_docs$(if $(BLAS_LIBS),$(comma)customblas)
export CGO_LDFLAGS += $(BLAS_LIBS)
# Go's build cache cannot see through the wrapper, so this tells it when `module load` has changed the MPI.
GO = CGO_CPPFLAGS="$$CGO_CPPFLAGS -DDPRG_MPI_ID=$$($(MPICC) -show | cksum | cut -d' ' -f1)" go

SOURCES := go.mod go.sum Makefile README.md .gitignore .ci bench cmd comm docs dprgd dprgt internal jobs manifold problems spmd
SCRIPTS := .ci/run .ci/packages .ci/mnist jobs/slurm/*.sh jobs/slurm/*.sbatch
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.12.2
# Optimizing the linter takes longer than it saves in one run.
QUICK_BUILD := -gcflags='all=-N -l -dwarf=false' -ldflags='-s -w'

.PHONY: build run test test-slurm lint mnist install dist bench robustness reproduce clean

build:
	@.ci/packages build
	$(GO) build -trimpath -ldflags '-X main.version=$(VERSION)' -o bin/dprg-mpi ./cmd/dprg-mpi

# The variables let Open MPI run as root, and 32 ranks on fewer cores.
run: build
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
	PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe $(MPIRUN) -np 32 bin/dprg-mpi lrmc

test: mnist
	@.ci/packages build test
	$(GO) test -count=1 -p 1 ./...
	$(GO) test -count=1 -race -short ./comm ./spmd ./internal/solve

test-slurm:
	@.ci/packages build slurm
	DPRG_TEST_SLURM=1 $(GO) test -count=1 -v -run Slurm ./internal/e2e

lint: export PATH := $(CURDIR)/bin:$(PATH)
lint:
	@.ci/packages build lint
	@command -v golangci-lint >/dev/null || CGO_ENABLED=0 GOBIN=$(CURDIR)/bin go install $(QUICK_BUILD) $(GOLANGCI_LINT)
	@unformatted=$$(gofmt -l $(filter-out .% %.mod %.sum %.md Makefile,$(SOURCES))); \
	test -z "$$unformatted" || { echo "gofmt would change $$unformatted"; exit 1; }
	for module in . docs/example; do \
	(cd $$module && $(GO) vet ./... && golangci-lint run --config $(CURDIR)/.ci/golangci.yml ./...) || exit 1; done
	shellcheck --external-sources $(SCRIPTS)
	$(PYTHON) -m flake8 --max-line-length 120 bench internal
	$(PYTHON) -m mypy --strict --ignore-missing-imports bench

mnist:
	@.ci/mnist

install: build
	install -d $(DESTDIR)$(PREFIX)/bin
	install bin/dprg-mpi $(DESTDIR)$(PREFIX)/bin/

# A binary suits only the MPI that it was built with, so the archive is of source.
# It carries the Go modules, for clusters with no way out.
dist: NAME = dprg-mpi-$(VERSION)
dist:
	rm -rf dist/$(NAME) && mkdir -p dist/$(NAME)
	tar -c --exclude __pycache__ $(SOURCES) | tar -x -C dist/$(NAME)
	echo $(VERSION) >dist/$(NAME)/VERSION
	go mod vendor -o dist/$(NAME)/vendor
	tar -czf dist/$(NAME).tar.gz -C dist $(NAME) && rm -rf dist/$(NAME)

bench: build mnist
	@.ci/packages bench
	$(PYTHON) bench/speed.py $(ARGS)

robustness: build mnist
	@.ci/packages bench
	$(PYTHON) bench/robustness.py $(ARGS)

reproduce: build mnist
	bin/dprg-mpi reproduce --data data/train-images-idx3-ubyte.gz --out results/paper $(ARGS)

clean:
	rm -rf bin dist
