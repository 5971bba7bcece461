package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
)

const (
	// redrawEvery is also the wait before the first drawing, so quick runs show no bar.
	redrawEvery = 100 * time.Millisecond
	barWidth    = 24
	usualWidth  = 80
)

// Unknown, as the share done, shows the work and the time without a bar.
const Unknown = -1

// A Bar is one line that a goroutine of its own redraws, so that the clock runs
// during long phases and the work never waits for the terminal. It uses no
// escape codes. It is safe for concurrent use.
type Bar struct {
	w        io.Writer
	width    func() int
	started  time.Time
	stop     chan struct{}
	stopped  sync.WaitGroup
	stopOnce sync.Once

	mu    sync.Mutex
	work  string
	done  float64
	drawn int // the length of the line on screen
}

// Start returns a bar on w. It shows nothing if quiet, or if w is not a terminal.
func Start(w io.Writer, quiet bool) *Bar {
	b := &Bar{w: w, started: time.Now(), stop: make(chan struct{}), done: Unknown}
	file, isFile := w.(*os.File)
	if quiet || !isFile || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(file.Fd())) {
		return b
	}
	b.width = func() int {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			return width
		}
		return usualWidth
	}
	b.stopped.Go(func() {
		for tick := time.Tick(redrawEvery); ; {
			select {
			case <-tick:
				b.draw()
			case <-b.stop:
				return
			}
		}
	})
	return b
}

// Set names the work in hand and the share done, from 0 to 1 or Unknown.
func (b *Bar) Set(work string, done float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.work, b.done = strings.Map(harmless, work), done
}

// harmless replaces a character that a terminal would obey, as in the name of a file.
func harmless(r rune) rune {
	if unicode.IsControl(r) {
		return '?'
	}
	return r
}

// Write prints whole lines, such as warnings, above the bar.
func (b *Bar) Write(lines []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
	return b.w.Write(lines)
}

// Stop erases the bar for good. It can be called more than once.
func (b *Bar) Stop() {
	b.stopOnce.Do(func() {
		close(b.stop)
		b.stopped.Wait()
		b.mu.Lock()
		defer b.mu.Unlock()
		b.erase()
	})
}

func (b *Bar) draw() {
	b.mu.Lock()
	defer b.mu.Unlock()
	text := fmt.Sprintf("%-*s", b.drawn, line(b.work, b.done, time.Since(b.started)))
	b.drawn = min(len(text), b.width()-1) // a full line would wrap
	fmt.Fprint(b.w, "\r"+text[:b.drawn])
}

func (b *Bar) erase() {
	if b.drawn > 0 {
		fmt.Fprintf(b.w, "\r%*s\r", b.drawn, "")
		b.drawn = 0
	}
}

func line(work string, done float64, elapsed time.Duration) string {
	text := fmt.Sprintf("%5.1f s  %s", elapsed.Seconds(), work)
	if done < 0 {
		return text
	}
	done = min(done, 1)
	return fmt.Sprintf("[%-*s] %3.0f%% %s", barWidth, strings.Repeat("=", int(done*barWidth)), 100*done, text)
}
