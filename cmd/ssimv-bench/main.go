package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// stopGrace is how long a command may take to tidy up after an interrupt.
// Outputs survive a kill, so leaving without it loses nothing.
const stopGrace = 700 * time.Millisecond

func main() {
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		time.Sleep(stopGrace)
		fmt.Fprintln(os.Stderr, "error:", errInterrupted)
		os.Exit(exitFailure)
	})
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
