package main

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// printable writes as escapes the characters of a message that a terminal
// would obey, which may have come from a file or its name. Line ends stay.
func printable(message string) string {
	var text strings.Builder
	for len(message) > 0 {
		r, size := utf8.DecodeRuneInString(message)
		char := message[:size]
		if r == utf8.RuneError && size == 1 || r != '\n' && r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			char = strings.Trim(strconv.QuoteToASCII(char), `"`)
		}
		text.WriteString(char)
		message = message[size:]
	}
	return text.String()
}
