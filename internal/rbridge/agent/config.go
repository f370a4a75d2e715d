// Package agent is the engine's end of the protocol with bridgemibd, which docs/trill.md defines.
package agent

import (
	"encoding/json"
	"errors"
	"fmt"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/wire"
)

// Config is the configuration that the agent sends. It does not change.
type Config struct {
	Bridge string
	// The parameters' fields have the names of the protocol's, but for case.
	bridge.RBridgeParameters
	NoLearningVLANs bridge.VLANSet
	Nicknames       map[bridge.Nickname]bridge.NicknameSettings
	ESADI           map[bridge.VID]bridge.ESADISettings
	Ports           map[string]PortConfig
}

// PortConfig is a port's part. What the kernel holds is read from the kernel.
type PortConfig struct {
	IfIndex                  int32
	Trunk, Access, P2PHellos bool
	InhibitionSeconds        uint8
	DesiredVLAN              bridge.VID
	WiringCloset             bridge.RootID
	SilentVLANs              bridge.VLANSet
}

// message is a line from the agent.
type message struct {
	Type    string
	Config  *Config
	Message string
	Line    uint64
}

func decode(line []byte) (m message, err error) {
	if err := json.Unmarshal(line, &m); err != nil {
		return m, fmt.Errorf("the agent sent a line that makes no sense: %w", err)
	}
	if m.Type == "config" {
		err = m.Config.validate()
	}
	return m, err
}

func (c *Config) validate() error {
	if c == nil || c.Bridge == "" || c.NicknameCount == 0 || c.NicknameCount > bridge.MaxNicknames || c.MTUProbes == 0 {
		return errors.New("the agent sent a configuration that is not whole")
	}
	for name, settings := range c.Nicknames {
		if !wire.IsNickname(name) || settings.Priority&bridge.ConfiguredNickname == 0 {
			return fmt.Errorf("the agent configured the nickname %d with the priority %d, which TRILL forbids", name, settings.Priority)
		}
	}
	return nil
}
