package tabular

import (
	"math"
	"strings"
	"testing"
)

func TestTextStaysText(t *testing.T) {
	table := New("name", "z")
	table.Add("=1+1", Fixed(-1, 1))
	table.Add("<b>|é\n", Fixed(math.NaN(), 1))
	var csv strings.Builder
	if err := table.WriteCSV(&csv); err != nil || csv.String() != "name,z\n'=1+1,-1.0\n\"<b>|é\n\",\n" {
		t.Errorf("got %q, %v", csv.String(), err)
	}
	want := `| name      | z    |
|-----------|------|
| =1+1      | -1.0 |
| \<b\>\|é  |      |
`
	if got := table.Markdown(); got != want {
		t.Errorf("got\n%s", got)
	}
}
