package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// inspectedOutline writes an inspection as "2 rows, id k, a[u v] in 2, classes [p q]".
func inspectedOutline(in inspection) string {
	parts := []string{fmt.Sprintf("%d rows", in.Rows)}
	if in.ID != "" {
		parts = append(parts, "id "+in.ID)
	}
	for _, v := range in.Views {
		parts = append(parts, fmt.Sprintf("%s%v in %d", v.Name, v.FeatureNames, v.Present))
	}
	for _, c := range in.Labels {
		parts = append(parts, "class "+c.Class)
	}
	return strings.Join(parts, ", ")
}

func TestEveryDataFlagHasAnEffect(t *testing.T) {
	const table = "u,v\n1,2\n3,4\n"
	cases := map[string]struct{ table, fixture, value, want string }{
		"view":          {table: table, value: "left=u", want: "2 rows, left[u] in 2"},
		"labels":        {table: table, value: "v", want: "2 rows, t[u] in 2, class 2, class 4"},
		"label-column":  {table: table, value: "1", want: "2 rows, t[v] in 2, class 1, class 3"},
		"id":            {table: table, value: "v", want: "2 rows, id v, t[u] in 2"},
		"drop":          {table: table, value: "u", want: "2 rows, t[v] in 2"},
		"categorical":   {table: table, value: "u", want: "2 rows, t[u=1 u=3 v] in 2"},
		"long":          {table: "who,what,much\np,u,1\np,v,2\n", value: "who,what,much", want: "1 rows, id who, t[u v] in 1"},
		"unknown-label": {table: "u,class\n1,p\n2,q\n", value: "q", want: "2 rows, t[u] in 2, class p"},
		"minus-one":     {table: "u,class\n1,1\n2,-1\n", value: "unknown", want: "2 rows, t[u] in 2, class 1"},
		"na":            {table: "u\n1\n-999\n", value: "-999", want: "2 rows, t[u] in 1"},
		"skip-rows":     {table: table, value: "2", want: "1 rows, t[x1 x2] in 1"},
		"header":        {table: "400,410\n1,2\n", value: "yes", want: "1 rows, t[400 410] in 1"},
		"delimiter":     {table: "u:v\n1:2\n", value: ":", want: "1 rows, t[u v] in 1"},
		"decimal":       {table: "1,5\n2,5\n", value: ",", want: "2 rows, t[x1] in 2"},
		"encoding":      {table: "\xf0\xee\xf1\xf2\n1\n", value: "windows-1251", want: "1 rows, t[рост] in 1"},
		"mask":          {fixture: "masks.mat", value: "~gone", want: "6 rows, view1[x1 x2] in 5, view2[x1 x2 x3] in 4, class 1, class 2, class 3"},
		"samples-in":    {fixture: "arrays/a.npy", value: "columns", want: "2 rows, a[x1 x2 x3 x4 x5 x6] in 2"},
	}
	var cmd cobra.Command
	new(dataFlags).register(&cmd)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		t.Run(flag.Name, func(t *testing.T) {
			c, ok := cases[flag.Name]
			if !ok {
				t.Fatal("the flag has no test")
			}
			path := filepath.Join("../../testdata/input", c.fixture)
			if c.fixture == "" {
				path = filepath.Join(writeFolder(t, map[string]string{"t.csv": c.table}), "t.csv")
			}
			if got := inspectedOutline(inspectJSON(t, path, "--"+flag.Name, c.value)); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if runCommand(t, "inspect", path).code == exitSuccess && inspectedOutline(inspectJSON(t, path)) == c.want {
				t.Error("the result is the same without the flag")
			}
		})
	})
}
