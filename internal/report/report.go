package report

import (
	"html/template"
	"io"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// Write writes the page for a fit of data.
func Write(w io.Writer, data *dataset.Data, result *engine.Result) error {
	page, err := template.New("report").Parse(`<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>ssimv fit report</title>
<h1>Fit of {{.Data.Rows}} rows</h1>
<h2>Time per phase</h2><ul>{{range .Result.Phases}}<li>{{.Name}}: {{.Time}}{{end}}</ul>
<h2>Warnings</h2><ul>{{range .Result.Warnings}}<li>{{.}}{{end}}</ul>
</html>
`)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		Data   *dataset.Data
		Result *engine.Result
	}{data, result})
}
