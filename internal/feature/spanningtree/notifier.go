package spanningtree

import (
	"context"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/nudge"
)

// A bridge sends each kind of notification at most once in notifyGap. It waits
// for notifyDelay first, so that one notification tells of ports that change together.
const (
	notifyGap   = time.Second
	notifyDelay = 50 * time.Millisecond
)

type treeEvent int

const (
	newRoot treeEvent = iota
	topologyChange
	treeEventCount
)

// treeNotifier turns the changes of spanning trees into notifications (RFC 4188).
type treeNotifier struct {
	send func(*bridge.Bridge, treeEvent)
	wake chan struct{}

	mu sync.Mutex // guards trees
	// trees holds, by ifIndex, the bridges that have had something to tell.
	trees map[int32]*treeNews
}

type treeNews struct {
	// foreseen is as last seen before an election, or before a gap in what is known.
	foreseen, ongoing election
	// sender is set while a notification is due.
	sender    *bridge.Bridge
	due, sent [treeEventCount]time.Time
}

func newTreeNotifier(send func(*bridge.Bridge, treeEvent)) *treeNotifier {
	return &treeNotifier{send: send, wake: make(chan struct{}, 1), trees: map[int32]*treeNews{}}
}

func (n *treeNotifier) observe(before, after *bridge.Bridge) {
	if before == nil {
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if after == nil || after.IfIndex != before.IfIndex || after.STP.Mode != before.STP.Mode {
		delete(n.trees, before.IfIndex)
		return
	}
	elected := after.STP.Elections != before.STP.Elections
	lostSight := before.STP.Known() && !after.STP.Known()
	transitions := after.STP.Transitions - before.STP.Transitions
	news := n.trees[after.IfIndex]
	if news == nil {
		if !elected && !lostSight && transitions == 0 {
			return
		}
		news = &treeNews{}
		n.trees[after.IfIndex] = news
	}
	if lostSight || elected && before.STP.Known() {
		news.foreseen = foreseeElection(before)
	}
	if elected {
		news.ongoing, news.foreseen = news.foreseen, election{}
		news.ongoing.at = time.Now()
		n.schedule(news, after, newRoot)
	}
	if transitions > news.ongoing.explain(before, after) {
		n.schedule(news, after, topologyChange)
	}
}

func (n *treeNotifier) schedule(news *treeNews, b *bridge.Bridge, event treeEvent) {
	news.sender = b
	if !news.due[event].IsZero() {
		return
	}
	news.due[event] = time.Now().Add(max(notifyDelay, notifyGap-time.Since(news.sent[event])))
	nudge.Send(n.wake)
}

func (n *treeNotifier) run(ctx context.Context) {
	for {
		due, next := n.takeDue()
		for _, notice := range due {
			n.send(notice.sender, notice.event)
		}
		select {
		case <-ctx.Done():
			return
		case <-n.wake:
		case <-next:
		}
	}
}

type treeNotice struct {
	sender *bridge.Bridge
	event  treeEvent
}

// takeDue returns what is to be sent now, and a timer for the rest if there is any.
func (n *treeNotifier) takeDue() (due []treeNotice, next <-chan time.Time) {
	n.mu.Lock()
	defer n.mu.Unlock()
	now, soonest := time.Now(), time.Duration(0)
	for _, news := range n.trees {
		for event := range treeEventCount {
			switch wait := news.due[event].Sub(now); {
			case news.due[event].IsZero():
			case wait <= 0:
				due = append(due, treeNotice{news.sender, event})
				news.due[event], news.sent[event] = time.Time{}, now
			case soonest == 0 || wait < soonest:
				soonest = wait
			}
		}
		if news.due == [treeEventCount]time.Time{} {
			news.sender = nil // a snapshot holds a whole forwarding database
		}
	}
	if soonest > 0 {
		next = time.After(soonest)
	}
	return due, next
}
