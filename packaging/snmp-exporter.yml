# A module for Prometheus snmp_exporter. docs/prometheus.md says how to add credentials.
bridgemibd:
  # The MAC tables are left out: they are large, and their rows would each be a time series.
  walk:
    - 1.3.6.1.2.1.17.1.4.1.2 # dot1dBasePortIfIndex
    - 1.3.6.1.2.1.17.2.15.1.3 # dot1dStpPortState
    - 1.3.6.1.2.1.17.2.15.1.10 # dot1dStpPortForwardTransitions
    - 1.3.6.1.2.1.17.4.5.1.1 # dot1dTpHCPortInFrames
    - 1.3.6.1.2.1.17.4.5.1.2 # dot1dTpHCPortOutFrames
    - 1.3.6.1.2.1.17.7.1.2.1.1.2 # dot1qFdbDynamicCount
    - 1.3.6.1.2.1.31.1.1.1.1 # ifName
  get:
    - 1.3.6.1.2.1.17.1.2.0 # dot1dBaseNumPorts
    - 1.3.6.1.2.1.17.7.1.1.4.0 # dot1qNumVlans
    - 1.3.6.1.2.1.17.2.4.0 # dot1dStpTopChanges
    - 1.3.6.1.2.1.17.2.3.0 # dot1dStpTimeSinceTopologyChange
    - 1.3.6.1.2.1.17.2.5.0 # dot1dStpDesignatedRoot
    - 1.3.6.1.2.1.17.2.6.0 # dot1dStpRootCost
    - 1.3.6.1.2.1.17.2.7.0 # dot1dStpRootPort
  metrics:
    - name: dot1dBaseNumPorts
      oid: 1.3.6.1.2.1.17.1.2
      type: gauge
      help: Ports of the bridge.
    - name: dot1qNumVlans
      oid: 1.3.6.1.2.1.17.7.1.1.4
      type: gauge
      help: VLANs of the bridge.
    - name: dot1dStpTopChanges
      oid: 1.3.6.1.2.1.17.2.4
      type: counter
      help: Spanning-tree topology changes.
    - name: dot1dStpTimeSinceTopologyChange
      oid: 1.3.6.1.2.1.17.2.3
      type: gauge
      help: Hundredths of a second since the last topology change.
    - name: dot1dStpDesignatedRoot
      oid: 1.3.6.1.2.1.17.2.5
      type: OctetString
      help: The root bridge, as a label.
    - name: dot1dStpRootCost
      oid: 1.3.6.1.2.1.17.2.6
      type: gauge
      help: Cost of the path to the root.
    - name: dot1dStpRootPort
      oid: 1.3.6.1.2.1.17.2.7
      type: gauge
      help: The port towards the root, or 0 on the root.
    - name: dot1dStpPortState
      oid: 1.3.6.1.2.1.17.2.15.1.3
      type: gauge
      help: 1 disabled, 2 blocking, 3 listening, 4 learning, 5 forwarding, 6 broken.
      indexes: &port
        - {labelname: port, type: gauge}
      lookups: &interface
        - {labels: [port], labelname: ifIndex, oid: 1.3.6.1.2.1.17.1.4.1.2, type: gauge}
        - {labels: [ifIndex], labelname: ifName, oid: 1.3.6.1.2.1.31.1.1.1.1, type: DisplayString}
    - name: dot1dStpPortForwardTransitions
      oid: 1.3.6.1.2.1.17.2.15.1.10
      type: counter
      help: Times that the port began to forward.
      indexes: *port
      lookups: *interface
    - name: dot1dTpHCPortInFrames
      oid: 1.3.6.1.2.1.17.4.5.1.1
      type: counter
      help: Frames received on the port.
      indexes: *port
      lookups: *interface
    - name: dot1dTpHCPortOutFrames
      oid: 1.3.6.1.2.1.17.4.5.1.2
      type: counter
      help: Frames sent on the port.
      indexes: *port
      lookups: *interface
    # The MIB makes this a Counter32, but it falls as addresses age.
    - name: dot1qFdbDynamicCount
      oid: 1.3.6.1.2.1.17.7.1.2.1.1.2
      type: gauge
      help: MAC addresses learned in the VLAN.
      indexes:
        - {labelname: vlan, type: gauge}
