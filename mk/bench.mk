.PHONY: bench soak fuzz test-kernels test-portable

BENCH ?= Walk|Perl|Idle|Visibility|Containers
SOAK ?= 10m
FUZZTIME ?= 10m

# docs/performance.md explains the figures. Nothing else should run meanwhile.
bench: setup
	@. scripts/apt.sh && install_missing libsnmp-perl
	go test ./internal/bench -timeout 60m -benchtime 1x -bench '$(BENCH)'
	go test ./internal/bench -timeout 60m -benchtime 1x -bench Trunk
	go test ./internal/e2e/read -run '^$$' -benchtime 100x -bench Visibility
	go test -p 1 ./internal/e2e/stp ./internal/e2e/mstpd -run '^$$' -benchtime 15x -bench 'Notification|Idle'
	go test ./internal/catalog -run '^$$' -benchtime 20000x -bench Lookups

soak: setup
	LAB_RACE=1 go test ./internal/e2e/soak -timeout 0 -v -soak.for $(SOAK) -soak.seed $$RANDOM

# Each fuzz target in turn.
fuzz: setup-go
	grep -rE --include='*_test.go' -o '^func Fuzz\w+' . | while IFS=: read -r file declaration; do \
		go test "$$(dirname "$$file")" -run '^$$' -fuzz "^$${declaration#func }$$" -fuzztime $(FUZZTIME); \
	done

test-kernels:
	LAB_KERNEL=6.1 $(MAKE) test-e2e TESTFLAGS='-p 1'
	LAB_KERNEL=6.12 $(MAKE) test-e2e TESTFLAGS='-p 1'

# The unit tests on a 32-bit machine and on a big-endian one, both emulated. The packaging tests run what they build.
test-portable: setup
	@. scripts/apt.sh && install_missing qemu-user
	GOARCH=arm go test -exec qemu-arm $$($(call LAB_PACKAGES,!) | grep -v /packaging)
	GOARCH=s390x go test -exec qemu-s390x $$($(call LAB_PACKAGES,!) | grep -v /packaging)
