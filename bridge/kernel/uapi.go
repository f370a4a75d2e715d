package kernel

// Numbers from the kernel's if_bridge.h, if_link.h, neighbour.h and rtnetlink.h that x/sys/unix lacks.
const (
	filterCompressedVLANs = 1 << 2 // RTEXT_FILTER_BRVLAN_COMPRESSED
	filterSkipStats       = 1 << 3 // RTEXT_FILTER_SKIP_STATS

	optionVLANSnooping = 1 << 1 // BR_BOOLOPT_MCAST_VLAN_SNOOPING
	optionMST          = 1 << 2 // BR_BOOLOPT_MST_ENABLE

	neighbourSticky        = 1 << 6 // NTF_STICKY
	neighbourExtendedFlags = 15     // NDA_FLAGS_EXT
	neighbourLocked        = 1 << 1 // NTF_EXT_LOCKED

	sizeofBridgeMsg = 8  // struct br_vlan_msg and struct br_port_msg
	sizeofStatsMsg  = 12 // struct if_stats_msg
	sizeofMDBEntry  = 28 // struct br_mdb_entry

	vlandbEntry      = 1 // BRIDGE_VLANDB_ENTRY
	vlandbEntryInfo  = 1 // BRIDGE_VLANDB_ENTRY_INFO
	vlandbEntryRange = 2 // BRIDGE_VLANDB_ENTRY_RANGE
	vlandbEntryStats = 5 // BRIDGE_VLANDB_ENTRY_STATS
	vlandbRxPackets  = 2 // BRIDGE_VLANDB_STATS_RX_PACKETS
	vlandbTxPackets  = 4 // BRIDGE_VLANDB_STATS_TX_PACKETS

	mdbGroups         = 1      // MDBA_MDB
	mdbRouters        = 2      // MDBA_ROUTER
	mdbEntrySource    = 4      // MDBA_MDB_EATTR_SOURCE
	mdbRouterType     = 2      // MDBA_ROUTER_PATTR_TYPE
	mdbRouterIPv4Time = 3      // MDBA_ROUTER_PATTR_INET_TIMER
	mdbRouterIPv6Time = 4      // MDBA_ROUTER_PATTR_INET6_TIMER
	mdbPermanent      = 1      // MDB_PERMANENT
	mdbBlocked        = 1 << 3 // MDB_FLAGS_BLOCKED

	xstatsSTP = 4 // BRIDGE_XSTATS_STP
)
