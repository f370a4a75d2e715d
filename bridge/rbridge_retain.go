package bridge

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

func rbridgeExtension() extension {
	return extension{validate: validateRBridge, forgetVLAN: forgetRBridgeVLAN, restore: restoreLearning}
}

func restoreLearning(d *Draft, scope Scope) {
	for _, port := range d.after.Ports {
		if scope.Ports[port.Name] {
			port.Learning = valueOr(d.settings.Ports[port.Name].RBridge.Learning, port.Learning)
		}
	}
}

func forgetRBridgeVLAN(s *Settings, vid VID) {
	s.RBridge.NoLearningVLANs = s.RBridge.NoLearningVLANs.With(vid, false)
	s.RBridge.ESADI = without(s.RBridge.ESADI, vid)
	for name := range s.Ports {
		s.editPort(name, func(p *PortSettings) {
			p.RBridge.SilentVLANs = p.RBridge.SilentVLANs.With(vid, false)
			if p.RBridge.DesiredVLAN == vid {
				p.RBridge.DesiredVLAN = 0
			}
		})
	}
}

func validateRBridge(s *Settings) error {
	if err := s.RBridge.validate(); err != nil {
		return fmt.Errorf("rbridge: %w", err)
	}
	for name, port := range s.Ports {
		if err := errors.Join(
			checkBetween("inhibitionSeconds", port.RBridge.Inhibition(), 0, MaxInhibitionSeconds),
			checkBetween("desiredVlan", cmp.Or(port.RBridge.DesiredVLAN, 1), 1, MaxVID),
		); err != nil {
			return fmt.Errorf("port %q: rbridge: %w", name, err)
		}
	}
	return nil
}

func (r *RBridgeSettings) validate() error {
	for name, nickname := range r.Nicknames {
		if err := errors.Join(
			checkBetween("a nickname", name, 1, MaxNickname),
			checkBetween("priority", nickname.Priority, ConfiguredNickname, math.MaxUint8),
			checkBetween("treePriority", nickname.TreePriority, 1, math.MaxUint16),
		); err != nil {
			return fmt.Errorf("nickname %d: %w", name, err)
		}
	}
	for vid, instance := range r.ESADI {
		if err := errors.Join(
			checkBetween("the VLAN", vid, 1, MaxVID),
			checkBetween("priority", instance.Priority, 0, MaxESADIValue),
			checkBetween("holdingSeconds", instance.HoldingSeconds, 0, MaxESADIValue),
		); err != nil {
			return fmt.Errorf("esadi %d: %w", vid, err)
		}
	}
	effective := r.Effective()
	return errors.Join(
		checkBetween("forwardDelaySeconds", effective.ForwardDelaySeconds, MinTRILLForwardDelay, MaxTRILLForwardDelay),
		checkBetween("nicknameCount", effective.NicknameCount, 1, MaxNicknames),
		checkBetween("treePriority", effective.TreePriority, 1, math.MaxUint16),
		checkBetween("desiredMtu", effective.DesiredMTU, MinTRILLMTU, math.MaxUint16),
		checkBetween("mtuProbes", effective.MTUProbes, 1, math.MaxUint8),
		r.CheckNicknameCount(),
	)
}
