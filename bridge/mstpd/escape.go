package mstpd

import (
	"bytes"
	"net/url"
)

// escapeValues makes JSON of mstpctl's output, which has interface names between quotes just as
// they are. It percent-encodes the values, because JSON has no way to keep bytes that are not UTF-8.
//
// Linux allows no colon in a name, so a name cannot imitate a key: each
// value ends just before the key that the next colon belongs to.
func escapeValues(output []byte) []byte {
	escaped := make([]byte, 0, len(output))
	for piece := range bytes.SplitAfterSeq(output, []byte(":")) {
		if end := closingQuote(piece); end > 0 && piece[0] == '"' {
			escaped = append(append(escaped, '"'), url.PathEscape(string(piece[1:end]))...)
			piece = piece[end:]
		}
		escaped = append(escaped, piece...)
	}
	return escaped
}

// closingQuote returns where the value ends in `VALUE","key":`, `VALUE"},{"key":` or `VALUE"}]`, and otherwise -1.
func closingQuote(piece []byte) int {
	endings := []string{`"}]`}
	rest, keyFollows := bytes.CutSuffix(bytes.TrimSpace(piece), []byte(`":`))
	if keyFollows {
		rest, endings = rest[:bytes.LastIndexByte(rest, '"')+1], []string{`","`, `"},{"`}
	}
	for _, ending := range endings {
		if value, found := bytes.CutSuffix(rest, []byte(ending)); found {
			return len(value)
		}
	}
	return -1
}
