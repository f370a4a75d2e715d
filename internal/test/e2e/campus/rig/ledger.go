package rig

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"bridgemibd/internal/test/lab"
)

// The lab's Reach cannot tell when a daemon is done with a frame. So each frame here gets a number, and every
// arrival is entered in a ledger. A second copy fails the test whenever it comes, and Close checks for late ones.
type ledger struct {
	hosts []*lab.Host
	// arrivals has, for each frame, the words of lab's Reach.
	arrivals [][]string
	// order has the frames that each host got.
	order map[string][]int
	// promised is what Want has seen of a frame.
	promised map[int]string
}

var markPattern = regexp.MustCompile(`<frame (\d+)>`)

// Mark is how the frame of a number can be known on a wire.
func Mark(number int) []byte { return fmt.Appendf(nil, "<frame %d>", number) }

// Send sends frames, and returns the number of the first.
func (c *Campus) Send(from string, frames ...lab.Frame) (first int) {
	c.T.Helper()
	first, frames = len(c.arrivals), slices.Clone(frames)
	for i := range frames {
		frames[i].Payload, c.arrivals = slices.Concat(frames[i].Payload, Mark(first+i)), append(c.arrivals, nil)
	}
	c.Host(from).Send(frames...)
	return first
}

func (c *Campus) collect() {
	c.T.Helper()
	if c.order == nil {
		c.order, c.promised = map[string][]int{}, map[int]string{}
	}
	for _, host := range c.hosts {
		for _, frame := range host.Received() {
			match := markPattern.FindSubmatch(frame.Payload)
			if match == nil || frame.EtherType == TypeTRILL {
				continue
			}
			number, _ := strconv.Atoi(string(match[1]))
			if slices.Contains(c.order[host.Name], number) {
				c.T.Fatalf("%s got frame %d twice: %+v", host.Name, number, frame)
			}
			word := host.Name
			if frame.Tagged {
				word += fmt.Sprint(":", frame.VID)
			}
			if frame.Priority != 0 {
				word += fmt.Sprint("/", frame.Priority)
			}
			c.arrivals[number], c.order[host.Name] = append(c.arrivals[number], word), append(c.order[host.Name], number)
		}
	}
}

func (c *Campus) reached(number int) string {
	return strings.Join(slices.Sorted(slices.Values(c.arrivals[number])), " ")
}

func (c *Campus) check(number int, want string) error {
	if got := c.reached(number); got != want {
		return fmt.Errorf("frame %d reached %q, want %q", number, got, want)
	}
	return nil
}

// Want sends a frame once. It must reach exactly these hosts, written as for lab's Reach. It returns the frame's number.
func (c *Campus) Want(from string, frame lab.Frame, want string) int {
	c.T.Helper()
	return c.WantAll(from, []lab.Frame{frame}, want)
}

// WantAll is Want for many frames. Those of one source must arrive in order.
func (c *Campus) WantAll(from string, frames []lab.Frame, want string) (first int) {
	c.T.Helper()
	first = c.Send(from, frames...)
	lab.Eventually(c.T, func() error {
		c.collect()
		for i := range frames {
			if err := c.check(first+i, want); err != nil {
				return err
			}
		}
		return nil
	})
	for i := range frames {
		c.promised[first+i] = want
	}
	for host, numbers := range c.order {
		latest := map[string]int{}
		for _, number := range numbers {
			if number < first {
				continue
			}
			if source := frames[number-first].Src; number < latest[source] {
				c.T.Errorf("%s got frame %d after %d", host, number, latest[source])
			} else {
				latest[source] = number
			}
		}
	}
	return first
}

// Await sends the frame again and again, until several in a row have reached exactly these hosts.
func (c *Campus) Await(from string, frame lab.Frame, want string) {
	c.T.Helper()
	const inARow, gap = 3, 20 * time.Millisecond
	var sent []int
	lab.Eventually(c.T, func() error {
		sent = append(sent, c.Send(from, frame))
		time.Sleep(gap)
		if c.collect(); len(sent) <= inARow {
			return fmt.Errorf("only %d frames were sent", len(sent))
		}
		for _, number := range sent[len(sent)-1-inARow : len(sent)-1] { // the last may be under way
			if err := c.check(number, want); err != nil {
				return err
			}
		}
		return nil
	})
}

// Watch waits for a condition while the hosts broadcast in turn, so that a loop would show.
func (c *Campus) Watch(until func() error) {
	c.T.Helper()
	var next time.Time
	turn := 0
	lab.Eventually(c.T, func() error {
		if time.Now().Before(next) {
			time.Sleep(time.Until(next)) // a guest has better things to do than to ask more often
		}
		next = time.Now().Add(250 * time.Millisecond)
		c.Send(c.hosts[turn%len(c.hosts)].Name, lab.Frame{})
		turn++
		c.collect()
		return until()
	})
}

// Close checks that no frame of Want has since arrived anywhere else.
func (c *Campus) Close() {
	c.T.Helper()
	c.collect()
	for number, want := range c.promised {
		if err := c.check(number, want); err != nil {
			c.T.Errorf("in the end, %v", err)
		}
	}
}

// Flows returns four frames from each of sixteen sources, interleaved.
func Flows(like lab.Frame) (frames []lab.Frame) {
	for i := range 64 {
		like.Src = fmt.Sprintf("06:00:00:00:01:%02x", i%16)
		frames = append(frames, like)
	}
	return frames
}
