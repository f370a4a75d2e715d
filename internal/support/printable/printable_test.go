package printable

import (
	"strings"
	"testing"
)

func TestEscapes(t *testing.T) {
	for _, c := range []struct{ text, line, json string }{
		{`Büro <東京> "a"`, `Büro <東京> "a"`, `"Büro <東京> \"a\""`},
		{"a\n\x1b\x7f\u009b", `a\n\x1b\x7f\u009b`, `"a\n\u001b\u007f\u009b"`},
		{"\u202e\u200b\U000e0041", `\u202e\u200b\U000e0041`, `"\u202e\u200b\udb40\udc41"`},
	} {
		if got := Line(c.text); got != c.line {
			t.Errorf("Line(%+q) = %+q, want %+q", c.text, got, c.line)
		}
		if got, err := JSON(c.text, ""); err != nil || strings.TrimSuffix(string(got), "\n") != c.json {
			t.Errorf("JSON(%+q) = %+q, %v, want %+q", c.text, got, err, c.json)
		}
	}
	if got := Line("b\xfcro"); got != `b\xfcro` {
		t.Errorf("a Latin-1 name gives %+q", got)
	}
}
