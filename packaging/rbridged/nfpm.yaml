# Read by nfpm in the directory that packaging/rbridged/build stages.
name: rbridged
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
  TRILL engine for Linux bridges
  Makes a Linux bridge an RBridge, so that bridges can be cabled in any mesh
  and use all their links. It forwards in user space, and is managed through
  the RBRIDGE-MIB that bridgemibd serves. Installing it starts nothing.

overrides:
  deb:
    depends: [bridgemibd, init-system-helpers (>= 1.52)]
    scripts:
      postinstall: deb/postinst
      preremove: deb/prerm
      postremove: deb/postrm
  rpm:
    depends: [bridgemibd, /bin/sh]
    scripts:
      postinstall: rpm/post
      preremove: rpm/preun
      postremove: rpm/postun

deb:
  compression: xz

rpm:
  group: System Environment/Daemons
  buildhost: reproducible
  packager: ${MAINTAINER}

contents:
  - {src: rbridged, dst: /usr/sbin/rbridged}

  - {packager: deb, src: rbridged.service, dst: /usr/lib/systemd/system/rbridged.service}
  - {packager: deb, src: rbridged.env, dst: /etc/default/rbridged, type: config}
  - {packager: deb, src: rbridged.8.gz, dst: /usr/share/man/man8/rbridged.8.gz}
  - {packager: deb, src: copyright, dst: /usr/share/doc/rbridged/copyright}
  - {packager: deb, src: rbridged.md, dst: /usr/share/doc/rbridged/rbridged.md}
  - {packager: deb, src: deb/lintian-overrides, dst: /usr/share/lintian/overrides/rbridged}

  - {packager: rpm, src: rpm/rbridged.service, dst: /usr/lib/systemd/system/rbridged.service}
  - {packager: rpm, src: rbridged.env, dst: /etc/sysconfig/rbridged, type: config|noreplace}
  - {packager: rpm, src: rbridged.8.gz, dst: /usr/share/man/man8/rbridged.8.gz, type: doc}
  - {packager: rpm, dst: /usr/share/licenses/rbridged, type: dir}
  - {packager: rpm, src: LICENSE, dst: /usr/share/licenses/rbridged/LICENSE, type: license}
  - {packager: rpm, src: NOTICE, dst: /usr/share/licenses/rbridged/NOTICE, type: license}
  - {packager: rpm, dst: /usr/share/doc/rbridged, type: dir}
  - {packager: rpm, src: rbridged.md, dst: /usr/share/doc/rbridged/rbridged.md, type: doc}
