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
export GOFLAGS += -trimpath -tags=urfave_cli_no_docs$(if $(BLAS_LIBS),$(comma)customblas)
export CGO_LDFLAGS += $(BLAS_LIBS)
# Go's build cache cannot see through the wrapper, so this tells it when `module load` has changed the MPI.
MPI_ID = CGO_CPPFLAGS="$$CGO_CPPFLAGS -DDPRG_MPI_ID=$$($(MPICC) -E -include mpi.h -x c /dev/null | cksum | cut -d' ' -f1)"
GO = $(MPI_ID) go

BINARY := bin/dprg-mpi
SOURCES := go.mod go.sum Makefile README.md .gitignore .ci bench cmd comm docs dprgd dprgt internal jobs manifold problems spmd
JOBS := $(wildcard jobs/slurm/*.sh jobs/slurm/*.sbatch)
BENCHMARKS := speed scaling memory eigen steps ratings formats market
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.12.2
# Optimizing the linter takes longer than it saves in one run.
QUICK_BUILD := -gcflags='all=-N -l -dwarf=false' -ldflags='-s -w'

.PHONY: build run test test-slurm test-arm64 linter lint mnist install uninstall dist bench robustness reproduce clean

build:
	@.ci/packages build
	$(GO) build -ldflags '-X main.version=$(VERSION)' -o $(BINARY) ./cmd/dprg-mpi

# The variables let Open MPI run as root, and 32 ranks on fewer cores.
run: build
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
	PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe $(MPIRUN) -np 32 $(BINARY) lrmc

test: mnist
	@.ci/packages build test
	$(GO) test -vet=off -count=1 -p 1 ./...
	$(GO) test -vet=off -count=1 -race -short ./comm ./spmd ./internal/cli/solve

test-slurm:
	@.ci/packages build slurm
	DPRG_TEST_SLURM=1 $(GO) test -vet=off -count=1 -v -run Slurm ./internal/e2e

# The NEON kernels against their plain twins, in an emulator.
test-arm64:
	@.ci/packages arm64
	mkdir -p bin && aarch64-linux-gnu-gcc -O2 -shared -fPIC -o bin/libcblas-arm64.so .ci/cblas.c
	GOARCH=arm64 CGO_ENABLED=1 CC=aarch64-linux-gnu-gcc CGO_LDFLAGS='-L$(CURDIR)/bin -lcblas-arm64' \
	go test -vet=off -count=1 -tags customblas -exec 'qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=$(CURDIR)/bin' ./internal/numeric/kernel

linter lint: export PATH := $(CURDIR)/bin:$(PATH)
linter:
	@command -v golangci-lint >/dev/null || CGO_ENABLED=0 GOBIN=$(CURDIR)/bin go install $(QUICK_BUILD) $(GOLANGCI_LINT)

lint: linter
	@.ci/packages build lint
	@unformatted=$$(gofmt -l $(filter-out .% %.mod %.sum %.md Makefile,$(SOURCES))); \
	test -z "$$unformatted" || { echo "gofmt would change $$unformatted"; exit 1; }
	for module in . docs/example; do \
	(cd $$module && $(GO) vet ./... && $(MPI_ID) golangci-lint run --config $(CURDIR)/.ci/golangci.yml ./...) || exit 1; done
	shellcheck --external-sources .ci/run .ci/packages .ci/mnist $(JOBS)
	$(PYTHON) -m flake8 --max-line-length 120 bench internal
	$(PYTHON) -m mypy --strict --ignore-missing-imports bench

mnist:
	@.ci/mnist

SHARE = $(DESTDIR)$(PREFIX)/share
INSTALLED_JOBS = $(SHARE)/dprg-mpi/jobs/slurm
MANUAL = $(SHARE)/man/man1/dprg-mpi.1
FOR_BASH = $(SHARE)/bash-completion/completions/dprg-mpi
FOR_ZSH = $(SHARE)/zsh/site-functions/_dprg-mpi
FOR_FISH = $(SHARE)/fish/vendor_completions.d/dprg-mpi.fish
# SLURM runs a copy of a script, so an installed one is told where the others are. It works in the user's folder.
RELOCATE = sed -e 's|DPRG_ROOT:=$$SLURM_SUBMIT_DIR|DPRG_ROOT:=$(abspath $(PREFIX))/share/dprg-mpi|' \
	-e 's|:=$$DPRG_ROOT/bin/|:=$(abspath $(PREFIX))/bin/|' -e 's|:=$$DPRG_ROOT/|:=$$PWD/|'
# A site.sh that has been edited outlasts both install and uninstall.
REMOVE_SITE = if cmp -s $(INSTALLED_JOBS)/site.sh $(INSTALLED_JOBS)/site.sh.default; then rm $(INSTALLED_JOBS)/site.sh; fi

install: build
	@$(REMOVE_SITE)
	install -D $(BINARY) $(DESTDIR)$(PREFIX)/bin/dprg-mpi
	install -d $(INSTALLED_JOBS) $(dir $(MANUAL) $(FOR_BASH) $(FOR_ZSH) $(FOR_FISH))
	umask 022 && $(BINARY) man >$(MANUAL) && $(BINARY) completion bash >$(FOR_BASH) && \
	$(BINARY) completion zsh >$(FOR_ZSH) && $(BINARY) completion fish >$(FOR_FISH)
	@for script in $(JOBS); do \
	copy=$(INSTALLED_JOBS)/$${script##*/}; [ $$script != jobs/slurm/site.sh ] || copy=$$copy.default; \
	install -m $$([ -x $$script ] && echo 755 || echo 644) /dev/null $$copy && $(RELOCATE) $$script >$$copy || exit 1; done
	cd $(INSTALLED_JOBS) && { [ -e site.sh ] || cp -p site.sh.default site.sh; }

uninstall:
	@$(REMOVE_SITE)
	rm -f $(DESTDIR)$(PREFIX)/bin/dprg-mpi $(MANUAL) $(FOR_BASH) $(FOR_ZSH) $(FOR_FISH) \
	$(addprefix $(INSTALLED_JOBS)/,$(subst site.sh,site.sh.default,$(notdir $(JOBS))))
	@rmdir $(INSTALLED_JOBS) $(SHARE)/dprg-mpi/jobs $(SHARE)/dprg-mpi 2>/dev/null || true
	@[ ! -e $(INSTALLED_JOBS)/site.sh ] || echo "Your $(INSTALLED_JOBS)/site.sh stays."

# A binary suits only the MPI that it was built with, so the archive is of source.
# It carries the Go modules, for clusters without internet access.
dist: NAME = dprg-mpi-$(VERSION)
dist:
	rm -rf dist/$(NAME) && mkdir -p dist/$(NAME)
	tar -c --exclude __pycache__ $(SOURCES) | tar -x -C dist/$(NAME)
	echo $(VERSION) >dist/$(NAME)/VERSION
	for module in . docs/example; do (cd dist/$(NAME)/$$module && go mod vendor) || exit 1; done
	tar -czf dist/$(NAME).tar.gz -C dist $(NAME) && rm -rf dist/$(NAME)

# BENCHMARKS chooses among the scripts. With ARGS only the first runs.
bench: build mnist
	@.ci/packages bench
	status=0; for name in $(if $(ARGS),$(firstword $(BENCHMARKS)),$(BENCHMARKS)); do \
	$(PYTHON) bench/$$name.py $(ARGS) || status=1; done; exit $$status

robustness: build mnist
	@.ci/packages bench
	$(PYTHON) bench/robustness.py $(ARGS)
	$(if $(ARGS),,$(PYTHON) bench/completion.py && $(PYTHON) bench/messy.py)

reproduce: build mnist
	$(BINARY) reproduce --data data/train-images-idx3-ubyte.gz --out results/paper $(ARGS)

clean:
	rm -rf bin dist
