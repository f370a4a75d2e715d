package lab

import "time"

// Within makes the client give up on a request sooner, for tests in which snmpd goes away.
func (c *Client) Within(timeout time.Duration) *Client {
	c.conn.Timeout = timeout
	return c
}
