# Cases for "promtool test rules". Each has a calm switch beside one that is in trouble.
rule_files: [../prometheus-alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'dot1dStpDesignatedRoot{instance="calm",dot1dStpDesignatedRoot="0x01"}', values: 1x90}
      - {series: 'dot1dStpDesignatedRoot{instance="sw",dot1dStpDesignatedRoot="0x01"}', values: 1x70 stale}
      - {series: 'dot1dStpDesignatedRoot{instance="sw",dot1dStpDesignatedRoot="0x02"}', values: _x71 1x19}
      - {series: 'dot1dStpTopChanges{instance="calm"}', values: 7x70 9x20}
      - {series: 'dot1dStpTopChanges{instance="sw"}', values: 7x60 7+2x30}
      - {series: 'dot1qFdbDynamicCount{instance="calm",vlan="1"}', values: 20x70 90x20}
      - {series: 'dot1qFdbDynamicCount{instance="sw",vlan="1"}', values: 200x70 4000x20}
    alert_rule_test:
      - eval_time: 76m
        alertname: BridgeRootChanged
        exp_alerts:
          - exp_labels: {instance: sw, severity: warning}
            exp_annotations: {summary: sw has had more than one spanning-tree root in 15 minutes}
      - {eval_time: 89m, alertname: BridgeRootChanged, exp_alerts: []}
      - eval_time: 76m
        alertname: BridgeTopologyFlapping
        exp_alerts:
          - exp_labels: {instance: sw, severity: warning}
            exp_annotations: {summary: The spanning tree of sw keeps changing}
      - eval_time: 76m
        alertname: BridgeHostsJumped
        exp_alerts:
          - exp_labels: {instance: sw, severity: warning}
            exp_annotations: {summary: sw has learned far more addresses than in the hour before}
