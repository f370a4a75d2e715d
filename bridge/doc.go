// Package bridge describes a Linux bridge in its own words: its state, its retained settings,
// and the change from one state to the next. It knows neither OIDs nor netlink.
//
// A [Bridge] is an immutable snapshot with its [Settings]. Its [Draft] takes edits, is settled and checked,
// and gives a [Change], which each holder of state turns into a list of [Step]. [Bridge.Restore] makes the
// Change that puts retained settings into effect.
//
// A file's name starts with its subject:
//
//	bridge, mac, counters          the snapshot and its ports
//	settings, restore, extension   what is retained, and how each subject hooks into that
//	draft, change                  the way from one state to the next
//	vlan, vlanset                  VLANs, memberships and PVIDs
//	fdb, groups                    the forwarding and multicast databases
//	static                         static entries, and who gets which groups
//	stp                            the spanning tree, the kernel's or mstpd's
//	garp                           GVRP and GMRP
//	priority, protocol, constraint traffic classes, protocol VLANs and learning constraints
//	rbridge                        TRILL's settings, and what an engine publishes
//
// Within a subject, _draft has the edits, _settle and _check what follows them, and _seek the lookups in a table's order.
//
// The packages below this one talk to the holders of state: kernel, mstpd and trill. garp is the protocol, without I/O.
package bridge
