package number

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

const (
	// Padding is the number of bytes that Scan may read past a number.
	Padding = 8
	// MaxWhole is the first whole number that a float64 cannot tell from the next.
	MaxWhole = 1 << 53
	// maxDigits decimal digits always fit in a uint64.
	maxDigits = 19
	// maxExactTen is the largest k for which a float64 holds 10^k exactly.
	maxExactTen = 22
	// maxFive is the largest k for which a uint64 holds 5^k.
	maxFive = 27
	// eachByte times b repeats the byte b eight times.
	eachByte = 0x0101010101010101
)

var (
	tens      = powers[float64](10, maxExactTen)
	fives     = powers[uint64](5, maxFive)
	wholeTens = [16]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
)

func powers[T uint64 | float64](base T, last int) (p [32]T) {
	p[0] = 1
	for k := 1; k <= last; k++ {
		p[k] = p[k-1] * base
	}
	return p
}

// Scan reads the number or "nan" that starts at b[i], and returns it with the
// index after it. The index is negative if Scan declines. The text must be
// followed by Padding bytes that cannot continue a number.
func Scan(b []byte, i int, point byte) (float64, int) {
	var sign uint64
	if b[i] == '-' {
		sign = 1
	}
	i += int(sign)
	start := i
	var m uint64
	for ; b[i]-'0' <= 9; i++ {
		m = m*10 + uint64(b[i]-'0')
	}
	digits, exp := i-start, 0
	if b[i] == point {
		i++
		fraction := i
		for more := true; more; more = b[i]-'0' <= 9 {
			word := binary.LittleEndian.Uint64(b[i:]) ^ '0'*eachByte
			// Adding 0x76 sets the top bit of each byte above 9.
			n := bits.TrailingZeros64((word+0x76*eachByte|word)&(0x80*eachByte)) / 8
			m = m*wholeTens[n&15] + eightDigits(word<<uint(64-8*n))
			i += n
		}
		exp = fraction - i
		digits -= exp
	}
	if digits == 0 {
		if i == start && b[i]|' ' == 'n' && b[i+1]|' ' == 'a' && b[i+2]|' ' == 'n' {
			return math.NaN(), i + 3
		}
		return 0, -1
	}
	if digits > maxDigits && digits-leadingZeros(b[start:i], point) > maxDigits {
		return 0, -1
	}
	if b[i]|' ' == 'e' {
		var e int
		e, i = exponent(b, i+1)
		exp += e
	}
	var x float64
	switch {
	case m < 1<<53 && uint(-exp) <= maxExactTen: // exact operands, so one rounding
		x = float64(int64(m)) / tens[-exp&31]
	case m < 1<<53 && uint(exp) <= maxExactTen:
		x = float64(int64(m)) * tens[exp&31]
	case m != 0 && uint(-exp) <= maxFive:
		x = divide(m, -exp)
	default:
		return 0, -1
	}
	return math.Float64frombits(math.Float64bits(x) | sign<<63), i
}

// eightDigits returns the number whose digits are the bytes of word, lowest
// byte first. It joins neighbours into pairs, then fours, then the whole.
func eightDigits(word uint64) uint64 {
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

func leadingZeros(text []byte, point byte) (n int) {
	for _, c := range text {
		if c == '0' {
			n++
		} else if c != point {
			break
		}
	}
	return n
}

// exponent reads a sign and one to three digits at b[i].
func exponent(b []byte, i int) (e, next int) {
	negative := b[i] == '-'
	if negative || b[i] == '+' {
		i++
	}
	start := i
	for ; b[i]-'0' <= 9; i++ {
		e = e*10 + int(b[i]-'0')
	}
	if i == start || i > start+3 {
		return 0, -1
	}
	if negative {
		e = -e
	}
	return e, i
}

// divide returns m / 10^k = m / 5^k · 2^-k, correctly rounded. The integer
// quotient has 62 or 63 bits, and its last bit records any remainder, so the
// conversion to float64 rounds as the exact quotient would.
func divide(m uint64, k int) float64 {
	d := fives[k]
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(d)
	m <<= up
	q, rem := bits.Div64(m>>2, m<<62, d<<down)
	if rem != 0 {
		q |= 1
	}
	const bias = 1023
	return float64(int64(q)) * math.Float64frombits(uint64(bias+down-up-62-k)<<52)
}

// Parse converts one trimmed cell whose decimal mark is point. It accepts
// infinities, and returns one for a number that overflows. It does not accept
// NaN, hexadecimal numbers or separators between thousands.
func Parse(cell string, point byte) (float64, bool) {
	if rest, ok := strings.CutPrefix(cell, "\u2212"); ok { // the typographic minus
		cell = "-" + rest
	}
	if strings.ContainsAny(cell, "xX_aA") {
		return 0, false
	}
	if point == ',' {
		if strings.Contains(cell, ".") {
			return 0, false
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}
