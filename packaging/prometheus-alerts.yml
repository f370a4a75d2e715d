# Alert rules for the metrics of bridgemibd's snmp_exporter module. docs/prometheus.md says how to load them.
groups:
  - name: bridgemibd
    rules:
      # The root is a label, so a new root is a new series.
      - alert: BridgeRootChanged
        expr: count by (job, instance) (count_over_time(dot1dStpDesignatedRoot[15m])) > 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has had more than one spanning-tree root in 15 minutes"

      - alert: BridgeTopologyFlapping
        expr: increase(dot1dStpTopChanges[15m]) > 5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The spanning tree of {{ $labels.instance }} keeps changing"

      - alert: BridgeHostsJumped
        expr: >-
          sum by (job, instance) (dot1qFdbDynamicCount)
          > 2 * sum by (job, instance) (avg_over_time(dot1qFdbDynamicCount[1h] offset 10m)) + 100
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has learned far more addresses than in the hour before"
