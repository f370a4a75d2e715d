package agentx

import (
	"strings"
	"testing"
)

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]string{
		"/var/agentx/master": "unix /var/agentx/master",
		"unix:/run/a:b":      "unix /run/a:b",
		"/run/tcp:a":         "unix /run/tcp:a",
		"master":             "unix master",
		"unix:tcp:a":         "unix tcp:a",
		"tcp:localhost:705":  "tcp localhost:705",
		"TCP:127.0.0.1:705":  "tcp 127.0.0.1:705",
		"tcp:[::1]:705":      "tcp [::1]:705",
		"tcp6:[::1]:705":     "tcp [::1]:705",
	} {
		address, err := ParseAddress(text)
		if network, endpoint := address.Endpoint(); err != nil || network+" "+endpoint != want {
			t.Errorf("%q gave %s %s, error %v; want %s", text, network, endpoint, err, want)
		}
		if again, err := ParseAddress(address.String()); err != nil || again != address {
			t.Errorf("%q prints as %q, which gives %v, error %v", text, address, again, err)
		}
	}
}

func TestParseAddressSaysWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "path is empty",
		"unix:":                   "path is empty",
		strings.Repeat("/ab", 36): "at most 107 bytes",
		"udp:localhost:705":       `"udp" is not a transport`,
		"localhost:705":           "tcp:HOST:PORT",
		"tcp:localhost":           "needs a host and a port",
		"tcp::705":                "needs a host and a port",
		"tcp:::1:705":             "tcp:[::1]:705",
		"tcp:localhost:0":         "from 1 to 65535",
		"tcp:localhost:65536":     "from 1 to 65535",
	} {
		if _, err := ParseAddress(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave error %v; want %q", text, err, want)
		}
	}
}
