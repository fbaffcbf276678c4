// Package cell keeps a name from a user's file as plain text in the tables that
// we write, in a form that the reader undoes exactly.
package cell

import (
	"strconv"
	"strings"
)

// Escape puts an apostrophe before a name that a spreadsheet would run as a
// formula: one that starts with = + - or @ and is not a number. A name with
// apostrophes before one of these gets one more, so that Unescape is exact.
func Escape(name string) string {
	if needsApostrophe(name) {
		return "'" + name
	}
	return name
}

// Unescape undoes Escape.
func Unescape(field string) string {
	if name, found := strings.CutPrefix(field, "'"); found && needsApostrophe(name) {
		return name
	}
	return field
}

// Field returns name as it is written in a table, whatever the separator:
// escaped, then quoted if need be.
func Field(name string) string {
	return Quote(Escape(name))
}

// Quote puts text in double quotes, as CSV does, if it holds a separator, a
// quote or a line break, has a space at an end, or would start a comment.
func Quote(text string) string {
	if strings.ContainsFunc(text, endsField) || strings.HasPrefix(text, "#") || strings.TrimSpace(text) != text {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

func endsField(r rune) bool {
	return r == '\t' || r == ',' || r == ';' || r == '"' || r == '\r' || r == '\n'
}

func needsApostrophe(name string) bool {
	bare := strings.TrimLeft(name, "'")
	if bare == "" || !strings.ContainsRune("=+-@", rune(bare[0])) {
		return false
	}
	_, err := strconv.ParseFloat(name, 64)
	return err != nil || strings.Trim(name, "0123456789+-.eE") != ""
}
