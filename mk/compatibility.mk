# What the commits in releases.txt promised. docs/testing.md describes the checks.

.PHONY: compatibility check-api check-store record-store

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
