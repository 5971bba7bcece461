package engine_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const embeddingProgram = `package main

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

func main() {
	ctx, x := context.Background(), mat.NewDense(8, 1, []float64{1, 2, 3, 4, 21, 22, 23, 24})
	result, err := engine.Fit(ctx, []mat.Matrix{x}, []int{0, -1, -1, 0, 1, -1, -1, 1}, engine.Options{})
	check(err)
	var file bytes.Buffer
	check(result.Model.Save(&file))
	model, err := engine.Load(&file)
	check(err)
	p, err := model.Predict(ctx, []engine.View{{Name: "view1", X: mat.NewDense(2, 1, []float64{22.5, 2.5})}}, 0)
	check(err)
	fmt.Print(p.Labels)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
`

func TestAnotherModuleEmbedsTheEngine(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("builds a program with the go command")
	}
	const module = "github.com/ssimv-tsk/ssimv"
	dir := t.TempDir()
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	// Starting from the project's own requirements needs no download.
	files := map[string][]byte{"main.go": []byte(embeddingProgram)}
	for _, name := range []string{"go.mod", "go.sum"} {
		if files[name], err = os.ReadFile(filepath.Join(root, name)); err != nil {
			t.Fatal(err)
		}
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	run := func(args ...string) string {
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=-buildvcs=false")
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, &stderr)
		}
		return string(out)
	}
	run("mod", "edit", "-module=example.com/embedder", "-require="+module+"@v0.0.0", "-replace="+module+"="+root)
	if got := run("run", "."); got != "[1 0]" {
		t.Errorf("the program printed %q", got)
	}
	for dependency := range strings.FieldsSeq(run("list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", ".")) {
		switch dependency {
		case "example.com/embedder", module, "gonum.org/v1/gonum", "github.com/james-bowman/sparse", "github.com/klauspost/cpuid/v2", "golang.org/x/sys":
		default:
			t.Errorf("importing engine pulls in %s", dependency)
		}
	}
}
