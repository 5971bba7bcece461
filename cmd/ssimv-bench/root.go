package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	exitSuccess = 0
	exitFailure = 1
	exitUsage   = 2
)

var errInterrupted = errors.New("interrupted")

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ssimv-bench",
		Short: "Classify multi-view data with few labels and missing views",
		Example: `  ssimv-bench demo --save data
  ssimv-bench fit data --out results
  ssimv-bench predict results/model.ssimv data --out predicted`,
		Version:       programVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newDemoCommand(),
		newInfoCommand(),
		newPredictCommand(),
		newExplainCommand(),
		newFitCommand(),
		newInspectCommand(),
		newKNNCommand(),
		newEvalCommand(),
		newTuneCommand(),
		newMergeCommand(),
		newGenCommand(),
		newScaleCommand(),
		newExchangeCommand(),
	)
	return root
}

// addBuiltInCommands adds cobra's help and completion, with examples, and makes
// them refuse an unknown topic or shell as other commands refuse bad usage.
func addBuiltInCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  ssimv-bench help fit"
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.Example = "  source <(ssimv-bench completion bash)"
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
	}
}

// run executes a command line and returns its exit code. An error is bad usage
// if it comes before the subcommand's RunE, or from usageError.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root, out, started := newRootCommand(), &checkedWriter{w: stdout}, false
	root.SetArgs(append([]string{}, args...)) // cobra takes nil for os.Args
	root.SetOut(out)
	root.SetErr(stderr)
	addBuiltInCommands(root)
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		// cobra would check these only after this hook.
		if err := cmp.Or(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups(), blas.CheckBackend()); err != nil {
			return err
		}
		started = true
		return nil
	}
	cmd, err := root.ExecuteContextC(ctx)
	_, misused := errors.AsType[badUsage](err)
	switch {
	case err == nil && out.err == nil:
		return exitSuccess
	case out.err != nil:
		err = fmt.Errorf("writing to standard output: %w", out.err)
	case misused || !started:
		fmt.Fprintf(stderr, "error: %s\nSee '%s --help'.\n", printable(err.Error()), cmd.CommandPath())
		return exitUsage
	case ctx.Err() != nil:
		err = errInterrupted
	}
	fmt.Fprintln(stderr, "error:", printable(err.Error()))
	return exitFailure
}

type badUsage struct{ error }

// usageError marks err as a mistake in the command line. It passes nil through.
func usageError(err error) error {
	if err == nil {
		return nil
	}
	return badUsage{err}
}

// A checkedWriter remembers its first error, so that a result that could not be
// printed fails the run whichever command printed it.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.err = cmp.Or(c.err, err)
	return n, err
}
