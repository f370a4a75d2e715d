// Package console lays out what "show", "find" and "watch" print. All that came from outside passes through printable.
package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"bridgemibd/internal/support/printable"
)

// screen is the width that every line fits, on a terminal and in a pipe alike.
const screen = 80

// columns returns how wide a text is on a terminal.
func columns(text string) (count int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			count += 2
		default:
			count++
		}
	}
	return count
}

// shorten ends a text that is too wide with dots.
func shorten(text string, room int) string {
	const dots = "..."
	if columns(text) <= room {
		return text
	}
	runes := []rune(text)
	for runes = runes[:min(len(runes), max(room, 0))]; len(runes) > 0 && columns(string(runes))+len(dots) > room; {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + dots
}

// table has a heading as its first row.
type table struct {
	rows [][]string
	// elastic are the columns that give way, the widest first, where the table would not fit.
	elastic []int
}

func (t *table) add(cells ...string) {
	for i, cell := range cells {
		cells[i] = printable.Line(cell)
	}
	t.rows = append(t.rows, cells)
}

// String leaves out the columns that no row has anything in.
func (t *table) String() string {
	const gap = 2
	widths, total := make([]int, len(t.rows[0])), -gap
	for column := range widths {
		for _, row := range t.rows[1:] {
			widths[column] = max(widths[column], columns(row[column]))
		}
		if widths[column] > 0 {
			widths[column] = max(widths[column], len(t.rows[0][column]))
			total += widths[column] + gap
		}
	}
	for ; total > screen && len(t.elastic) > 0; total-- {
		widest := slices.MaxFunc(t.elastic, func(a, b int) int { return cmp.Compare(widths[a], widths[b]) })
		widths[widest] = max(widths[widest]-1, 0)
	}
	var text strings.Builder
	for _, row := range t.rows {
		line := ""
		for column, room := range widths {
			if cell := shorten(row[column], room); room > 0 {
				line += cell + strings.Repeat(" ", max(room-columns(cell), 0)+gap)
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

// wrap breaks a text after spaces and commas, and lines its rest up below the end of the lead.
func wrap(lead, text string) string {
	var lines strings.Builder
	line, empty := lead, true
	for text = printable.Line(text); text != ""; {
		end := strings.IndexAny(text, " ,") + 1
		if end == 0 {
			end = len(text)
		}
		if !empty && columns(line)+columns(strings.TrimRight(text[:end], " ")) > screen {
			lines.WriteString(strings.TrimRight(line, " ") + "\n")
			line = strings.Repeat(" ", columns(lead))
		}
		line, text, empty = line+text[:end], text[end:], false
	}
	return lines.String() + strings.TrimRight(line, " ") + "\n"
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
