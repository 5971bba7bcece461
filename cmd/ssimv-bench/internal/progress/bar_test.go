package progress

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestLine(t *testing.T) {
	for done, want := range map[float64]string{
		Unknown: "  1.5 s  work",
		0.5:     "[============            ]  50%   1.5 s  work",
		1.2:     "[========================] 100%   1.5 s  work",
	} {
		if got := line("work", done, 1500*time.Millisecond); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestBarFitsAndMakesWayForText(t *testing.T) {
	var screen strings.Builder
	b := Start(&screen, false)
	if b.width != nil {
		t.Fatal("a bar started on what is no terminal")
	}
	b.width = func() int { return 6 }
	b.Set("work", 1)
	b.draw()
	fmt.Fprintln(b, "warning")
	b.draw()
	b.Stop()
	b.Stop()
	const drawn = "\r[====" + "\r     \r"
	if got, want := screen.String(), drawn+"warning\n"+drawn; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
