package memory

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Size is a number of bytes. It can be the value of a flag.
type Size int64

// Unlimited is the limit where none is known.
const Unlimited Size = 1 << 62

const prefixes = "KMGTPE"

// String gives the size in the largest binary unit that fits, such as 1.5 GiB.
func (s Size) String() string {
	if s == 0 {
		return "0" // which flag help takes for no default
	}
	value, unit := float64(s), "B"
	for i := 0; value >= 1024; i++ {
		value, unit = value/1024, prefixes[i:i+1]+"iB"
	}
	return fmt.Sprintf("%v %s", math.Round(value*10)/10, unit)
}

// Set reads a positive size such as 4GiB, 4G (the same), 500MB or 1000000.
func (s *Size) Set(text string) error {
	text = strings.ToUpper(strings.TrimSpace(text))
	number := strings.TrimRight(text, prefixes+"IB")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	value *= bytesIn(text[len(number):])
	if err != nil || !(value >= 1) || math.IsInf(value, 0) {
		return errors.New("give a size such as 512MiB or 4GiB")
	}
	*s = Size(min(value, float64(Unlimited)))
	return nil
}

// Type names the value in flag help.
func (*Size) Type() string { return "size" }

// bytesIn returns the size of an upper-case unit, or 0 if it is unknown.
func bytesIn(unit string) float64 {
	if unit == "" || unit == "B" {
		return 1
	}
	power := float64(strings.IndexByte(prefixes, unit[0]) + 1)
	switch rest := unit[1:]; {
	case power > 0 && rest == "B":
		return math.Pow(1000, power)
	case power > 0 && (rest == "" || rest == "I" || rest == "IB"):
		return math.Pow(1024, power)
	}
	return 0
}
