// Package hardware counts the frames that a switch chip forwards, and warns of drivers and kernels that fall short.
package hardware

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/ethtool"
	"bridgemibd/internal/linux/release"
	"bridgemibd/internal/support/recent"
)

// New returns the feature's hooks.
func New(_ feature.Host, config feature.Config) []feature.Hooks {
	frames := new(recent.Values[bridge.Frames])
	return []feature.Hooks{{
		Overlay: func(b *bridge.Bridge) {
			if b.Offloaded() {
				b.Counters = chipCounters{b.Counters, b, frames}
			}
		},
		Diagnose: diagnose,
		Start: func(context.Context) error {
			if problem := release.Problem(); problem != "" {
				config.Logger.Warn(problem)
			}
			return nil
		},
	}}
}

// chipCounters stand in for the kernel's, which with many drivers count only the frames that reach the CPU.
type chipCounters struct {
	bridge.Counters
	b      *bridge.Bridge
	frames *recent.Values[bridge.Frames]
}

func (c chipCounters) PortFrames(ifIndex int32) (bridge.Frames, bool) {
	port := c.b.PortByIfIndex(ifIndex)
	if port == nil || !port.Offloaded {
		return c.Counters.PortFrames(ifIndex)
	}
	return c.frames.Get(ifIndex, func(int32) (bridge.Frames, error) {
		frames, err := chipFrames(port)
		if errors.Is(err, ethtool.ErrNoCounts) {
			if frames, known := c.Counters.PortFrames(ifIndex); known {
				return frames, nil
			}
		}
		return frames, err
	})
}

// chipFrames adds up the members of a bond, which has no MAC of its own.
func chipFrames(port *bridge.Port) (sum bridge.Frames, err error) {
	members, _ := os.ReadFile("/sys/class/net/" + port.Name + "/bonding/slaves")
	if len(bytes.TrimSpace(members)) == 0 {
		return ethtool.Frames(port.IfIndex)
	}
	for name := range strings.FieldsSeq(string(members)) {
		var ifIndex int32
		text, _ := os.ReadFile("/sys/class/net/" + name + "/ifindex")
		if _, err := fmt.Sscan(string(text), &ifIndex); err != nil {
			return sum, err
		}
		frames, err := ethtool.Frames(ifIndex)
		if err != nil {
			return sum, err
		}
		sum.In, sum.Out = sum.In+frames.In, sum.Out+frames.Out
	}
	return sum, nil
}

func diagnose(_ context.Context, b *bridge.Bridge) []feature.Finding {
	if !b.Offloaded() {
		return nil
	}
	var uncounted []string
	for _, port := range b.Ports {
		if port.Offloaded {
			if _, err := chipFrames(port); err != nil {
				uncounted = append(uncounted, port.Name)
			}
		}
	}
	finding := feature.Finding{Check: "chip-counters", Level: feature.OK, Message: b.Name + " counts the frames that its switch chip forwards", Remedy: []string{}}
	if uncounted != nil {
		finding.Level, finding.Message = feature.Warning, fmt.Sprintf(
			"the driver of %s has no standard ethtool statistics, so the frame counters may count only what reaches the CPU", strings.Join(uncounted, ", "))
	}
	return []feature.Finding{finding}
}
