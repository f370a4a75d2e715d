package bridge

import (
	"fmt"
)

// classEdit holds what a draft asks of a port's traffic classes until all of it is known.
type classEdit struct {
	count   uint8
	classOf map[uint8]uint8
}

func priorityExtension() extension {
	return extension{
		validate: func(s *Settings) error {
			for name, port := range s.Ports {
				if err := port.Priority.validate(); err != nil {
					return fmt.Errorf("port %q: %w", name, err)
				}
			}
			return nil
		},
		settle: (*Draft).settleClasses,
	}
}

func (d *Draft) reclassify(port *Port, edit func(*PortSettings)) {
	d.after.reclassified = with(d.after.reclassified, port.Name, true)
	d.settings.editPort(port.Name, edit)
}

// EnableTrafficClasses puts the ports' classes into effect, or has all frames share one.
func (d *Draft) EnableTrafficClasses(enabled bool) error {
	d.settings.Priority.ClassesDisabled = !enabled
	for _, port := range d.before.Ports {
		if queue := d.before.queue(port); !enabled && queue.Foreign != "" && queue.Count > 1 {
			return queue.refusal(port)
		}
	}
	return nil
}

func (q Queue) refusal(port *Port) error {
	return fmt.Errorf("%s has a %s qdisc that bridgemibd did not install; change it with tc, or remove it", port.Name, q.Foreign)
}

// SetDefaultPriority sets the priority of the untagged frames that a port receives.
func (d *Draft) SetDefaultPriority(port *Port, priority uint8) error {
	d.reclassify(port, func(p *PortSettings) { p.Priority.Default = priority })
	return nil
}

// SetRegeneration sets the priority that a port gives to tagged frames which come with another.
func (d *Draft) SetRegeneration(port *Port, received, regenerated uint8) {
	d.reclassify(port, func(p *PortSettings) {
		priorities := p.Priority.Regeneration()
		priorities[received] = regenerated
		if p.Priority.Regenerated = &priorities; priorities == unchangedPriorities {
			p.Priority.Regenerated = nil
		}
	})
}

// SetClassCount sets the number of a port's classes. A new number comes with 802.1D's mapping.
func (d *Draft) SetClassCount(port *Port, count uint8) error {
	edit := d.classes[port.Name]
	edit.count = count
	d.classes = with(d.classes, port.Name, edit)
	return nil
}

// SetClass maps a priority to one of a port's classes.
func (d *Draft) SetClass(port *Port, priority, class uint8) {
	edit := d.classes[port.Name]
	edit.classOf = with(edit.classOf, priority, class)
	d.classes = with(d.classes, port.Name, edit)
}

func (d *Draft) editedClasses(port *Port) TrafficClasses {
	classes, edit := d.before.TrafficClasses(port), d.classes[port.Name]
	if edit.count != 0 && edit.count != classes.Count {
		classes = TrafficClasses{Count: edit.count, Of: recommendedClasses[edit.count]}
	}
	for priority, class := range edit.classOf {
		classes.Of[priority] = class
	}
	return classes
}

func (d *Draft) settleClasses() {
	for name := range d.classes {
		port := d.before.PortByName(name)
		classes := d.editedClasses(port)
		if d.before.queue(port).Foreign != "" {
			classes = OneClass // either refused, or no change and not ours to retain
		}
		d.reclassify(port, func(p *PortSettings) {
			if p.Priority.Classes = &classes; classes == OneClass {
				p.Priority.Classes = nil
			}
		})
	}
}

// CheckClasses refuses a settled draft that would change someone else's queues.
func (d *Draft) CheckClasses(port *Port) error {
	if queue := d.before.queue(port); queue.Foreign != "" && d.editedClasses(port) != queue.TrafficClasses {
		return queue.refusal(port)
	}
	if d.editedClasses(port) != d.before.TrafficClasses(port) && !d.before.HasTrafficClasses() {
		return ErrNoTrafficClasses
	}
	return nil
}

// CheckClass is CheckClasses, and refuses a class that the port does not have.
func (d *Draft) CheckClass(port *Port, class uint8) error {
	if count := d.editedClasses(port).Count; class >= count {
		return fmt.Errorf("%s has %d traffic classes, numbered from 0; set their number first", port.Name, count)
	}
	return d.CheckClasses(port)
}
