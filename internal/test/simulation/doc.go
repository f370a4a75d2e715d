// Package simulation runs whole TRILL campuses in one process: the engine's own protocol and data plane,
// on a simulated clock and simulated links, with a model of the bridge that floods every native frame.
package simulation
