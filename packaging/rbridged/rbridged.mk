# The targets of the TRILL engine. docs/rbridged.md describes them.

.PHONY: rbridged package-rbridged test-package-rbridged test-systemd-rbridged demo-trill bench-trill

build: rbridged

rbridged: setup-go
	go build -ldflags '-X main.version=$(VERSION)' -o bin/rbridged ./cmd/rbridged

package-rbridged: $(NFPM)
	@for arch in $(filter amd64 arm64 armhf,$(ARCHES)); do \
		VERSION='$(VERSION)' DIST='$(DIST)/rbridged' MAINTAINER='$(MAINTAINER)' SOURCE_DATE_EPOCH=$(SOURCE_DATE_EPOCH) \
		NFPM='$(NFPM)' packaging/rbridged/build $$arch; \
	done

test-package-rbridged: package-rbridged
	packaging/rbridged/inspect '$(DIST)/rbridged'

test-systemd-rbridged:
	$(MAKE) package-rbridged ARCHES=amd64 DIST=dist
	packaging/test/boot rbridged

demo-trill:
	@scripts/setup lab
	@go run ./internal/test/demotrill

bench-trill: setup
	go test ./internal/test/simulation -run '^$$' -benchtime 1x -bench Convergence
	go test ./internal/test/e2e/campus/plain -run '^$$' -benchtime 1x -bench 'Forwarding|Recovery'
