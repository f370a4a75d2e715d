# Further targets are in mk/*.mk. docs/testing.md describes the checks.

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

build: setup-go
	go build -ldflags '-X main.version=$(VERSION)' -o bin/bridgemibd ./cmd/bridgemibd

setup:
	@scripts/setup

setup-go:
	@scripts/setup-go

test: test-unit test-e2e

# The packages whose tests use the lab. They run the real binary, which LAB_RACE=1 builds with -race.
LAB_PACKAGES = go list -f '{{.ImportPath}} {{.TestImports}} {{.XTestImports}} {{.Imports}}' ./... | awk '$(1)/[[ ]bridgemibd\/internal\/lab[] ]/ {print $$1}'

test-unit: setup
	GOGC=400 CGO_ENABLED=1 go test -race -vet=off $(TESTFLAGS) $$($(call LAB_PACKAGES,!))

# The longest start first, so that no core idles at the end.
LONGEST := $(addprefix bridgemibd/internal/e2e/,write harm read garp rbridge mstpd)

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
	@scripts/setup lab
	@go run ./internal/demo

clean:
	rm -rf bin dist

include $(wildcard mk/*.mk)
