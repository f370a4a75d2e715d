# The targets that build and check the source are here; docs/testing.md describes the checks. What prepares a machine,
# or is too long for a recipe, is a script in scripts/. All that concerns what gets installed is in packaging/, with its targets.

SHELL := /bin/bash
.SHELLFLAGS := -eu -o pipefail -c
.DEFAULT_GOAL := build

# scripts/setup-go puts a Go there if the host's is too old.
export PATH := $(CURDIR)/bin/_toolchain/bin:$(PATH)

# One way of compiling for build, lint and tests, so that they share the build cache.
export CGO_ENABLED := 0
export GOFLAGS := $(GOFLAGS) -trimpath

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/bridgemibd

.PHONY: build setup setup-go test test-unit test-e2e lint vet demo clean
.PHONY: bench check-api check-store compatibility docs fuzz record-store soak test-kernels test-newest test-portable test-snmp-info

build: setup-go
	go build -ldflags '-X main.version=$(VERSION) $(LINK_FLAGS)' -o bin/bridgemibd ./cmd/bridgemibd

setup:
	@scripts/setup

setup-go:
	@scripts/setup-go

test: test-unit test-e2e

# The packages whose tests use the lab. They run the real binary, which LAB_RACE=1 builds with -race.
LAB_PACKAGES = go list -f '{{.ImportPath}} {{.TestImports}} {{.XTestImports}} {{.Imports}}' ./... | awk '$(1)/[[ ]bridgemibd\/internal\/test\/lab[] ]/ {print $$1}'

test-unit: setup
	GOGC=400 CGO_ENABLED=1 go test -race -vet=off $(TESTFLAGS) $$($(call LAB_PACKAGES,!))

# The longest start first, so that no core idles at the end.
LONGEST := $(addprefix bridgemibd/internal/test/e2e/,mstpd write harm profile campus neighbour campus/plain read garp rbridge hardware)

test-e2e: setup
	go test -vet=off -timeout 30m $(TESTFLAGS) $(LONGEST) $$($(call LAB_PACKAGES))

LINTER_VERSION := $(shell awk '/golangci-lint\/v2 v/ {print $$(NF-2)}' tools/go.mod)
LINTER := $(CACHE)/golangci-lint-$(LINTER_VERSION)/golangci-lint

$(LINTER): | setup-go
	GOGC=400 go build -C tools -o $@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

# Its cache holds paths, so each clone has its own.
lint: $(LINTER) setup-go
	@unformatted=$$(find . -path ./bin -prune -o -name '*.go' -exec gofmt -l {} +); \
		[ -z "$$unformatted" ] || { echo "run gofmt -w on:" $$unformatted >&2; exit 1; }
	GOGC=400 GOLANGCI_LINT_CACHE=$(CURDIR)/bin/lint-cache $(LINTER) run $(or $(PACKAGES),./...)

vet: setup-go
	go build ./...
	GOGC=400 go vet ./...

demo:
	@scripts/quietly 'Preparing the lab (the first time, this installs packages)' bash -c \
		'scripts/setup lab && go build -o bin/demo ./internal/test/demo && bin/demo -prepare'
	@bin/demo

# What the commits in releases.txt promised.
APIDIFF := $(CACHE)/apidiff-$(shell awk '$$1 == "golang.org/x/exp" {print $$2}' tools/go.mod)/apidiff

compatibility: check-api check-store

$(APIDIFF): | setup-go
	GOGC=400 go build -C tools -o $@ golang.org/x/exp/cmd/apidiff

check-api: $(APIDIFF) setup-go
	@scripts/check-api $(APIDIFF)

check-store: setup-go
	go test -vet=off ./persist -run Release

record-store: setup
	@scripts/record-store $(RELEASE)

docs: setup-go
	go test ./internal/catalog -run TestTheObjectReferenceIsCurrent -update

test-snmp-info: setup
	@[ -d "$${NETDISCO_MIBS:-}" ] || { echo "set NETDISCO_MIBS to a copy of netdisco-mibs" >&2; exit 2; }
	@. scripts/apt.sh; install_missing libsnmp-info-perl
	NETDISCO_MIBS=$$(realpath "$$NETDISCO_MIBS") go test -tags snmpinfo -v ./internal/test/e2e/read/snmpinfo

BENCH ?= Walk|Perl|Interfaces|Idle|Visibility|Containers
SOAK ?= 10m
FUZZTIME ?= 10m

# docs/performance.md explains the figures. Nothing else should run meanwhile.
bench: setup
	@. scripts/apt.sh && install_missing libsnmp-perl
	go test ./internal/test/bench -timeout 60m -benchtime 1x -bench '$(BENCH)'
	go test ./internal/test/bench -timeout 60m -benchtime 1x -bench Trunk
	go test ./internal/test/e2e/read -run '^$$' -benchtime 100x -bench Visibility
	go test -p 1 ./internal/test/e2e/stp ./internal/test/e2e/mstpd -run '^$$' -benchtime 15x -bench 'Notification|Idle|Election'
	go test ./internal/test/e2e/hardware -run '^$$' -benchtime 1x -bench SlowChip
	go test ./internal/catalog -run '^$$' -benchtime 20000x -bench Lookups

soak: setup
	LAB_RACE=1 go test ./internal/test/e2e/soak -timeout 0 -v -soak.for $(SOAK) -soak.seed $$RANDOM

# Each fuzz target in turn.
fuzz: setup-go
	grep -rE --include='*_test.go' -o '^func Fuzz\w+' . | while IFS=: read -r file declaration; do \
		go test "$$(dirname "$$file")" -run '^$$' -fuzz "^$${declaration#func }$$" -fuzztime $(FUZZTIME); \
	done

test-kernels:
	LAB_KERNEL=6.1 $(MAKE) test-e2e TESTFLAGS='-p 1'
	LAB_KERNEL=6.12 $(MAKE) test-e2e TESTFLAGS='-p 1'

# The kernel moves with Debian's backports, so this is no part of CI.
test-newest: setup
	LAB_KERNEL=newest go test -vet=off -p 1 -timeout 60m -tags newest $(addprefix ./internal/test/e2e/,newest read write harm)

# The unit tests on a 32-bit machine and on a big-endian one, both emulated. The packaging tests run what they build.
test-portable: setup
	@. scripts/apt.sh && install_missing qemu-user
	GOARCH=arm go test -exec qemu-arm $$($(call LAB_PACKAGES,!) | grep -v /packaging)
	GOARCH=s390x go test -exec qemu-s390x $$($(call LAB_PACKAGES,!) | grep -v /packaging)

clean:
	rm -rf bin dist

include packaging/package.mk
include packaging/rbridged/rbridged.mk
