package rig

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"bridgemibd/internal/test/lab"
)

// WantPrintable checks that text holds nothing but newlines and what a terminal shows as it is.
func WantPrintable(t lab.T, what, text string) {
	t.Helper()
	hidden := func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }
	if text == "" || !utf8.ValidString(text) || strings.ContainsFunc(text, hidden) {
		t.Errorf("%s is empty or not printable: %+q", what, text)
	}
}
