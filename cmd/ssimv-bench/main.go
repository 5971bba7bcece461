// Command ssimv-bench classifies multi-view data with few labels and missing views.
package main

import (
	"os"

	"github.com/spf13/cobra"
)

func main() {
	root := &cobra.Command{Use: "ssimv-bench", SilenceUsage: true}
	root.AddCommand(newInspectCommand())
	if root.Execute() != nil {
		os.Exit(1)
	}
}
