# Installing and packaging. docs/install.md describes the targets and variables.

PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),,$(PREFIX))/etc
ENVFILE ?= $(SYSCONFDIR)/default/bridgemibd

ARCHES ?= amd64 arm64 armhf mips mipsle riscv64
DIST ?= dist
MAINTAINER ?= bridgemibd project <nobody@bridgemibd.invalid>
SOURCE_DATE_EPOCH ?= $(shell git log -1 --format=%ct 2>/dev/null || date -r go.mod +%s)

GENERATED := bin/generated
NFPM := $(CACHE)/nfpm-$(shell awk '$$1 ~ /goreleaser\/nfpm\/v2$$/ {print $$2}' packaging/nfpm/go.mod)/nfpm
# For programs that run during a cross build.
HOST_GO := env -u GOOS -u GOARCH CGO_ENABLED=0 go

.PHONY: manpages install uninstall package test-packages test-systemd test-network

manpages: setup-go
	$(HOST_GO) build -trimpath -tags manpages -o bin/bridgemibd-manpages ./cmd/bridgemibd
	rm -rf $(GENERATED) && mkdir -p $(GENERATED)/man
	SOURCE_DATE_EPOCH=$(SOURCE_DATE_EPOCH) bin/bridgemibd-manpages manpages $(GENERATED)/man
	packaging/exporter-modules >$(GENERATED)/snmp-exporter-modules.yml
	for shell in bash zsh fish; do bin/bridgemibd-manpages completion $$shell >$(GENERATED)/completion.$$shell; done

# SOURCE:DESTINATION, below PREFIX.
DATA_FILES := \
	$(GENERATED)/bridgemibd.service:lib/systemd/system/bridgemibd.service \
	$(GENERATED)/completion.bash:share/bash-completion/completions/bridgemibd \
	$(GENERATED)/completion.zsh:share/zsh/site-functions/_bridgemibd \
	$(GENERATED)/completion.fish:share/fish/vendor_completions.d/bridgemibd.fish \
	$(GENERATED)/snmp-exporter-modules.yml:share/bridgemibd/snmp-exporter-modules.yml \
	packaging/prometheus-alerts.yml:share/bridgemibd/prometheus-alerts.yml \
	packaging/snmp-exporter.yml:share/bridgemibd/snmp-exporter.yml

install: LINK_FLAGS += -X bridgemibd/internal/operator/service.installedPath=$(ENVFILE)
install: build manpages
	sed 's|/usr/sbin/|$(PREFIX)/sbin/|; s|/etc/default/bridgemibd|$(ENVFILE)|' packaging/bridgemibd.service >$(GENERATED)/bridgemibd.service
	# Where there is a program already, this is an upgrade, and must not change the profile.
	[ -e '$(DESTDIR)$(ENVFILE)' ] || [ -e '$(DESTDIR)$(PREFIX)/sbin/bridgemibd' ] || install -D -m 644 packaging/bridgemibd.env '$(DESTDIR)$(ENVFILE)'
	install -D -m 755 bin/bridgemibd '$(DESTDIR)$(PREFIX)/sbin/bridgemibd'
	install -D -m 644 -t '$(DESTDIR)$(PREFIX)/share/man/man8' $(GENERATED)/man/*
	for file in $(DATA_FILES); do install -D -m 644 $${file%:*} '$(DESTDIR)$(PREFIX)'/$${file#*:}; done

# The environment file and the store stay.
uninstall:
	rm -f '$(DESTDIR)$(PREFIX)'/{sbin/bridgemibd,share/man/man8/bridgemibd{,-*}.8}
	for file in $(DATA_FILES); do rm -f '$(DESTDIR)$(PREFIX)'/$${file#*:}; done

$(NFPM): | setup-go
	$(HOST_GO) build -C packaging/nfpm -o $@ github.com/goreleaser/nfpm/v2/cmd/nfpm

package: manpages $(NFPM)
	@for arch in $(ARCHES); do \
		VERSION='$(VERSION)' DIST='$(DIST)' MAINTAINER='$(MAINTAINER)' SOURCE_DATE_EPOCH=$(SOURCE_DATE_EPOCH) \
		GENERATED=$(GENERATED) NFPM='$(NFPM)' packaging/build $$arch; \
	done

test-packages: package
	packaging/test/inspect '$(DIST)'

test-systemd:
	packaging/test/boot first-boot second-boot

test-network:
	packaging/test/boot network-setup networkd ifupdown2
