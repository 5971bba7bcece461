package workbook

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// This file tells what a number stands for by the format in which it is shown.

// style is what the format of a cell says of its number.
type style struct {
	// date is also set for times of day and durations.
	date bool
	// digits is the width to which a whole number is padded with zeros, as ids are.
	digits int
}

// mostStyles bounds the styles of a workbook. Excel itself allows 65,490.
const mostStyles = 1 << 20

// readStyles returns the styles that cells refer to by number.
func readStyles(ctx context.Context, a *archive, part string) (styles []style, err error) {
	if part == "" {
		return nil, nil
	}
	own, used := map[int]style{}, []int(nil)
	err = a.walk(ctx, part, func(e element) error {
		id, _ := strconv.Atoi(e.attribute("numFmtId")) // none is the general format
		switch e.path {
		case "numFmts/numFmt":
			own[id] = styleOf(e.attribute("formatCode"))
		case "cellXfs/xf":
			used = append(used, id)
		}
		if len(own)+len(used) > mostStyles {
			return fmt.Errorf("it has more than %d styles", mostStyles)
		}
		return nil
	})
	for _, id := range used {
		s, defined := own[id]
		styles = append(styles, style{s.date || !defined && isDateID(id), s.digits})
	}
	return styles, err
}

// isDateID reports whether a built-in format shows a date or a time, in Western, East Asian or Thai editions.
func isDateID(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58 || 71 <= id && id <= 81
}

var (
	// literal matches what a format shows as it is, and its colours, conditions and locales.
	literal = regexp.MustCompile(`(?i)"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard`)
	// elapsed matches the hours, minutes or seconds of a duration.
	elapsed = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)
)

// styleOf reads the code of a format. One with digits outside a fraction of a
// second shows a number, even if it has a unit such as mg without quotes.
func styleOf(code string) style {
	const longestID = 64
	if strings.Trim(code, "0") == "" {
		return style{digits: min(len(code), longestID)}
	}
	tokens, _, _ := strings.Cut(strings.ToLower(literal.ReplaceAllString(elapsed.ReplaceAllString(code, "$1"), "")), ";")
	tokens, _, _ = strings.Cut(strings.Replace(tokens, "s.0", "s;", 1), ";")
	return style{date: strings.ContainsAny(tokens, "ymdhs") && !strings.ContainsAny(tokens, "0#?")}
}

// write returns a stored number as the text that it stands for.
func (s style) write(stored string, from1904 bool) string {
	if !s.date {
		if len(stored) < s.digits && strings.Trim(stored, "0123456789") == "" {
			return strings.Repeat("0", s.digits-len(stored)) + stored
		}
		return stored
	}
	const lastDay = 2_958_466 // the end of the year 9999
	days, err := strconv.ParseFloat(stored, 64)
	if err != nil || !(math.Abs(days) < lastDay) {
		return stored
	}
	const falseLeapDay = 60 // Excel counts a 29 February 1900
	epoch, layout := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), time.DateTime
	switch {
	case 0 <= days && days < 1:
		layout = time.TimeOnly
	case from1904:
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case days < falseLeapDay:
		days++
	}
	const millisecondsPerDay = 24 * 60 * 60 * 1000
	at := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*millisecondsPerDay))).UTC()
	return strings.TrimSuffix(at.Format(layout+".999"), " 00:00:00")
}
