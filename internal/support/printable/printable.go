// Package printable keeps names from acting on a terminal: control, bidirectional and invisible characters become escapes.
package printable

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Line returns text as one line, with Go's escapes for what is not printable.
func Line(text string) string {
	var line []byte
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError || !unicode.IsPrint(r) {
			quoted := strconv.Quote(text[:size])
			line = append(line, quoted[1:len(quoted)-1]...)
		} else {
			line = append(line, text[:size]...)
		}
		text = text[size:]
	}
	return string(line)
}

// JSON encodes a value and a newline. With an empty indent, that is one line.
func JSON[T any](value T, indent string) ([]byte, error) {
	var raw bytes.Buffer
	encoder := json.NewEncoder(&raw)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	// The encoder has escaped what is below the space, and all that is above ASCII stands in strings.
	text := make([]byte, 0, raw.Len())
	for _, r := range raw.String() {
		if r <= '~' || unicode.IsPrint(r) {
			text = utf8.AppendRune(text, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			text = fmt.Appendf(text, `\u%04x`, unit)
		}
	}
	return text, nil
}

var needsNoQuotes = regexp.MustCompile(`^[A-Za-z0-9_./:@,=+-]+$`)

// Quote makes text one word for the shell. Whoever names a bridge must not get to write root's commands.
func Quote(text string) string {
	if needsNoQuotes.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
