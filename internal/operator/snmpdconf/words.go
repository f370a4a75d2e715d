// Package snmpdconf reads net-snmp's configuration as snmpd does, and writes a drop-in for it.
package snmpdconf

import "strings"

const blanks = " \t\r\n\v\f"

// splitWords splits a line as net-snmp does. A quote counts only at the start of a word,
// and a backslash takes the next character as it is.
func splitWords(line string) (words []string) {
	for line = strings.TrimLeft(line, blanks); line != "" && line[0] != '#'; line = strings.TrimLeft(line, blanks) {
		ends := blanks
		if line[0] == '"' || line[0] == '\'' {
			ends, line = line[:1], line[1:]
		}
		var word []byte
		for ; line != "" && strings.IndexByte(ends, line[0]) < 0; line = line[1:] {
			if line[0] == '\\' && len(line) > 1 {
				line = line[1:]
			}
			word = append(word, line[0])
		}
		if line != "" {
			line = line[1:]
		}
		words = append(words, string(word))
	}
	return words
}

// Quote spells text as one word of a configuration line.
func Quote(text string) string {
	if text != "" && !strings.ContainsAny(text, blanks+`"'\#`) {
		return text
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
