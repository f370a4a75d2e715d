package spanningtree

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"bridgemibd/bridge"
)

// treeStory publishes states of a bridge that is not root, and whose one port is blocked.
type treeStory struct {
	notifier *treeNotifier
	current  *bridge.Bridge
}

func (s *treeStory) publish(edit func(*bridge.SpanningTree, *bridge.PortSTP)) {
	next := *s.current
	next.CopyPorts()
	edit(&next.STP, &next.Ports[0].STP)
	s.notifier.observe(s.current, &next)
	s.current = &next
}

func electRoot(tree *bridge.SpanningTree, _ *bridge.PortSTP) {
	tree.RootPort, tree.Elections = 0, tree.Elections+1
}

func openPort(tree *bridge.SpanningTree, port *bridge.PortSTP) {
	port.State, port.Transitions, tree.Transitions = bridge.Forwarding, port.Transitions+1, tree.Transitions+1
}

// wantNotices runs a story on a simulated clock, and compares what is sent, and when.
func wantNotices(t *testing.T, story func(*treeStory), want ...string) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		var got []string
		start := time.Now()
		s := &treeStory{current: &bridge.Bridge{IfIndex: 1, STP: bridge.SpanningTree{Mode: bridge.STPKernel, RootPort: 3, Transitions: 7}}}
		s.current.SetPorts([]*bridge.Port{{IfIndex: 2, STP: bridge.PortSTP{State: bridge.Blocking}}})
		s.notifier = newTreeNotifier(func(_ *bridge.Bridge, event treeEvent) {
			got = append(got, fmt.Sprint(treeNotifications[event].name, " ", time.Since(start)))
		})
		s.notifier.observe(nil, s.current)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		go story(s)
		s.notifier.run(ctx)
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestAFlappingPortIsCoalesced(t *testing.T) {
	wantNotices(t, func(s *treeStory) {
		for range 500 {
			s.publish(openPort)
			time.Sleep(3 * time.Millisecond)
		}
	}, "topologyChange 50ms", "topologyChange 1.05s", "topologyChange 2.05s")
}

func TestAnElectionExplainsOneTransitionOfAPort(t *testing.T) {
	wantNotices(t, func(s *treeStory) {
		s.publish(electRoot)
		time.Sleep(30 * time.Second)
		s.publish(openPort)
		time.Sleep(10 * time.Second)
		s.publish(openPort)
	}, "newRoot 50ms", "topologyChange 40.05s")
}

func TestAnElectionExplainsNothingOnceLost(t *testing.T) {
	wantNotices(t, func(s *treeStory) {
		s.publish(electRoot)
		time.Sleep(time.Second)
		s.publish(func(tree *bridge.SpanningTree, _ *bridge.PortSTP) { tree.RootPort = 2 })
		s.publish(openPort)
	}, "newRoot 50ms", "topologyChange 1.05s")
}

func TestAnOpeningThatIsCountedOnlyOnceTheElectionIsLost(t *testing.T) {
	for seen, want := range map[bridge.PortState][]string{
		bridge.Forwarding: {"newRoot 50ms"},
		bridge.Blocking:   {"newRoot 50ms", "topologyChange 1.05s"},
	} {
		wantNotices(t, func(s *treeStory) {
			s.publish(func(tree *bridge.SpanningTree, port *bridge.PortSTP) {
				electRoot(tree, port)
				port.State = seen
			})
			time.Sleep(time.Second)
			s.publish(func(tree *bridge.SpanningTree, port *bridge.PortSTP) {
				tree.RootPort = 2
				openPort(tree, port)
			})
		}, want...)
	}
}

func TestAnElectionWhileMstpdIsSlow(t *testing.T) {
	wantNotices(t, func(s *treeStory) {
		s.publish(func(tree *bridge.SpanningTree, _ *bridge.PortSTP) {
			tree.Mode, tree.Rapid.Known, tree.Elections = bridge.STPUserSpace, true, 9 // a new owner's count is no news
		})
		s.publish(func(tree *bridge.SpanningTree, port *bridge.PortSTP) {
			tree.Rapid.Known, port.State = false, bridge.Forwarding
		})
		time.Sleep(time.Second)
		s.publish(func(tree *bridge.SpanningTree, port *bridge.PortSTP) {
			tree.Rapid.Known = true
			electRoot(tree, port)
			openPort(tree, port)
		})
	}, "newRoot 1.05s")
}

func TestTheFormerRootPortsHandshakeBelongsToAnElection(t *testing.T) {
	blockPort := func(tree *bridge.SpanningTree, port *bridge.PortSTP) {
		port.State, port.Transitions, tree.Transitions = bridge.Blocking, port.Transitions+1, tree.Transitions+1
	}
	blockAndOpen := func(tree *bridge.SpanningTree, port *bridge.PortSTP) {
		blockPort(tree, port)
		openPort(tree, port)
	}
	type edits = []func(*bridge.SpanningTree, *bridge.PortSTP)
	for name, c := range map[string]struct {
		mode  bridge.STPMode
		pause time.Duration
		edits edits
		want  []string
	}{
		"at once":       {bridge.STPUserSpace, 0, edits{blockAndOpen}, nil},
		"in two steps":  {bridge.STPUserSpace, 2 * time.Second, edits{blockPort, openPort}, nil},
		"only once":     {bridge.STPUserSpace, time.Second, edits{blockAndOpen, blockPort}, []string{"topologyChange 2.05s"}},
		"only soon":     {bridge.STPUserSpace, 4 * time.Second, edits{blockPort}, []string{"topologyChange 4.05s"}},
		"only in mstpd": {bridge.STPKernel, time.Second, edits{blockPort}, []string{"topologyChange 1.05s"}},
	} {
		t.Run(name, func(t *testing.T) {
			wantNotices(t, func(s *treeStory) {
				s.publish(func(tree *bridge.SpanningTree, port *bridge.PortSTP) {
					tree.Mode, tree.Rapid.Known, tree.RootPort, port.State = c.mode, true, 2, bridge.Forwarding
				})
				s.publish(electRoot)
				for _, edit := range c.edits {
					time.Sleep(c.pause)
					s.publish(edit)
				}
			}, append([]string{"newRoot 50ms"}, c.want...)...)
		})
	}
}
