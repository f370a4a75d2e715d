# Read by nfpm in the directory that packaging/build stages.
name: bridgemibd
arch: ${NFPM_ARCH}
version: ${PACKAGE_VERSION}
version_schema: none
release: "1"
section: net
priority: optional
maintainer: ${MAINTAINER}
license: Apache-2.0 AND BSD-3-Clause AND MIT
changelog: changelog.yaml
description: |-
  SNMP subagent that serves Linux bridges as managed switches
  An AgentX subagent for net-snmp that serves BRIDGE-MIB, P-BRIDGE-MIB,
  Q-BRIDGE-MIB, RSTP-MIB and RBRIDGE-MIB. Network managers can read and set
  ports, MAC addresses, VLANs and spanning tree, and what they set is
  retained across reboots.

overrides:
  deb:
    depends: [snmpd, init-system-helpers (>= 1.52)]
    suggests: [snmp]
    scripts:
      postinstall: packaging/deb/postinst
      preremove: packaging/deb/prerm
      postremove: packaging/deb/postrm
  rpm:
    depends: [net-snmp, /bin/sh]
    suggests: [net-snmp-utils]
    scripts:
      postinstall: packaging/rpm/post
      preremove: packaging/rpm/preun
      postremove: packaging/rpm/postun

deb:
  compression: xz

rpm:
  group: System Environment/Daemons
  buildhost: reproducible
  packager: ${MAINTAINER}

# Last, because packaging/build adds to it: nfpm takes no pattern for an rpm's documentation.
contents:
  - {src: bridgemibd, dst: /usr/sbin/bridgemibd}
  - {src: completion.bash, dst: /usr/share/bash-completion/completions/bridgemibd}
  - {src: completion.fish, dst: /usr/share/fish/vendor_completions.d/bridgemibd.fish}
  - {dst: /usr/share/bridgemibd, type: dir}
  - {src: packaging/snmp-exporter.yml, dst: /usr/share/bridgemibd/snmp-exporter.yml}
  - {src: snmp-exporter-modules.yml, dst: /usr/share/bridgemibd/snmp-exporter-modules.yml}
  - {src: packaging/prometheus-alerts.yml, dst: /usr/share/bridgemibd/prometheus-alerts.yml}

  - {packager: deb, src: packaging/bridgemibd.service, dst: /usr/lib/systemd/system/bridgemibd.service}
  - {packager: deb, src: packaging/bridgemibd.env, dst: /usr/share/bridgemibd/default}
  - {packager: deb, src: completion.zsh, dst: /usr/share/zsh/vendor-completions/_bridgemibd}
  - {packager: deb, src: man/*, dst: /usr/share/man/man8/}
  - {packager: deb, src: copyright, dst: /usr/share/doc/bridgemibd/copyright}
  - {packager: deb, src: README.md, dst: /usr/share/doc/bridgemibd/README.md}
  - {packager: deb, src: docs/*.md, dst: /usr/share/doc/bridgemibd/docs/}
  - {packager: deb, src: packaging/deb/lintian-overrides, dst: /usr/share/lintian/overrides/bridgemibd}

  - {packager: rpm, src: packaging/rpm/bridgemibd.service, dst: /usr/lib/systemd/system/bridgemibd.service}
  - {packager: rpm, src: packaging/rpm/bridgemibd.env, dst: /etc/sysconfig/bridgemibd, type: config|noreplace}
  - {packager: rpm, src: completion.zsh, dst: /usr/share/zsh/site-functions/_bridgemibd}
  - {packager: rpm, dst: /usr/share/licenses/bridgemibd, type: dir}
  - {packager: rpm, src: LICENSE, dst: /usr/share/licenses/bridgemibd/LICENSE, type: license}
  - {packager: rpm, src: NOTICE, dst: /usr/share/licenses/bridgemibd/NOTICE, type: license}
  - {packager: rpm, dst: /usr/share/doc/bridgemibd, type: dir}
  - {packager: rpm, src: README.md, dst: /usr/share/doc/bridgemibd/README.md, type: doc}
  - {packager: rpm, dst: /usr/share/doc/bridgemibd/docs, type: dir}
