// Package textfile reads small files as editors save them.
package textfile

import (
	"bytes"
	"errors"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode returns UTF-8 with no byte-order mark and plain line ends. A mark may also announce UTF-16.
func Decode(contents []byte) (string, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), contents)
	if err == nil && bytes.ContainsRune(text, 0) {
		err = errors.New("it holds NUL bytes, as UTF-16 without a byte-order mark does; save it as UTF-8")
	}
	// Files that were joined have a mark in the middle too.
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\uFEFF", "").Replace(string(text)), err
}
