version: "2"

run:
  allow-parallel-runners: true
  build-tags: [newest, snmpinfo, manpages, recordstore]

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - makezero
    - nilnesserr
    - nolintlint
    - reassign
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard: # the direction of imports, as docs/architecture.md draws it
      rules:
        product:
          files: ["$all", "!**/internal/test/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: "bridgemibd/internal/test", desc: "the product imports no test scaffolding"}
        leaves:
          files: ["**/agentx/*.go", "**/bridge/*.go", "**/internal/support/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: "bridgemibd/", desc: "these import nothing of the project"}
        linux:
          files: ["**/internal/linux/**", "!$test"]
          list-mode: lax
          allow: [bridgemibd/bridge$, bridgemibd/internal/linux/, bridgemibd/internal/support/]
          deny:
            - {pkg: "bridgemibd/", desc: "access to Linux knows no feature"}
        holders:
          files: ["**/bridge/*/*.go", "**/persist/*.go", "!$test"]
          list-mode: lax
          allow: [bridgemibd/bridge$, bridgemibd/internal/linux/, bridgemibd/internal/support/]
          deny:
            - {pkg: "bridgemibd/", desc: "a holder of state knows no OID, no other holder and no feature"}
        declarations:
          files: ["**/mib/**", "!$test"]
          list-mode: lax
          allow: [bridgemibd/agentx$, bridgemibd/bridge$, bridgemibd/mib]
          deny:
            - {pkg: "bridgemibd/", desc: "a declaration knows neither netlink nor files"}
        features:
          files: ["**/internal/feature/**"]
          list-mode: lax
          allow: [bridgemibd/agentx$, bridgemibd/bridge, bridgemibd/mib, bridgemibd/internal/feature$, bridgemibd/internal/linux/, bridgemibd/internal/support/]
          deny:
            - {pkg: "bridgemibd/", desc: "a feature sees its Host, and neither the daemon nor another feature"}
        below-the-daemon:
          files: ["**/internal/catalog/**", "**/internal/control/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: "bridgemibd/internal/daemon", desc: "the daemon imports these, not the reverse"}
            - {pkg: "bridgemibd/internal/feature", desc: "the daemon imports these, not the reverse"}
            - {pkg: "bridgemibd/internal/operator", desc: "the daemon imports these, not the reverse"}
        daemon:
          files: ["**/internal/daemon/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: "bridgemibd/internal/operator", desc: "the commands import the daemon, not the reverse"}
        engine:
          files: ["$all", "!**/internal/rbridge/**", "!**/cmd/rbridged/**", "!**/internal/test/**"]
          list-mode: lax
          deny:
            - {pkg: "bridgemibd/internal/rbridge", desc: "the agent meets the TRILL engine only at its socket"}
        one-list:
          files: ["$all", "!**/internal/daemon/features.go", "!**/internal/feature/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: "bridgemibd/internal/feature/", desc: "only the list in internal/daemon/features.go names a feature"}
    gocritic:
      disabled-checks: [ifElseChain]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
        - name: error-naming
        - name: error-return
        - name: error-strings
        - name: exported
          arguments: [disableStutteringCheck]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
        - name: var-declaration
  exclusions:
    presets: [std-error-handling] # Close, Remove and printing

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
