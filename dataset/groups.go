package dataset

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds and reads the columns that tell each row's subject and batch.

// grouping is the places that hold the subjects, or the batches.
type grouping struct {
	flag, name string
	columns    []column
	features   []feature
	variable   *array.Array
	texts      []string // of the variable, once it is read
}

// feature is a column of an array that is a view.
type feature struct{ view, j int }

// markGroups finds the columns of tables that the options name as subject and batch.
// One whose first cells all differ may still become the id.
func (p *plan) markGroups() {
	p.groups = [2]grouping{{flag: "--subject", name: p.opts.Subject}, {flag: "--batch", name: p.opts.Batch}}
	for k := range p.groups {
		g := &p.groups[k]
		for _, s := range p.sources {
			j := s.findGroup(g.name, len(p.sources) == 1)
			if j == noColumn {
				continue
			}
			g.columns, s.grouped[j] = append(g.columns, column{s, j}), true
			s.dropped[j] = s.dropped[j] || !table.Distinct(s.Column(j))
		}
	}
}

// findGroup returns the column of s that --subject or --batch names. A position
// counts only in a lone table, or after the name of the view or "labels".
func (s *source) findGroup(name string, lone bool) int {
	if j := s.find(name); j != noColumn && (lone || strings.EqualFold(s.name(j), name)) {
		return j
	}
	if view, item, qualified := strings.Cut(name, "="); qualified && (view == s.viewName || view == "labels" && s.isLabels()) {
		return s.find(item)
	}
	return noColumn
}

// holdsGroups reports whether s has a column that the options name as subject or batch.
func (p *plan) holdsGroups(s *source) bool {
	return s.findGroup(p.opts.Subject, false) != noColumn || s.findGroup(p.opts.Batch, false) != noColumn
}

// findGroupArrays looks among the variables and the columns of arrays too, and refuses a name that nothing has.
func (p *plan) findGroupArrays(ar *archive) error {
	for k := range p.groups {
		g := &p.groups[k]
		if g.name == "" {
			continue
		}
		if ar != nil {
			g.variable, _ = ar.lookUp(g.flag, g.name) // it may be a column instead
		}
		if g.variable != nil && !isVectorOf(g.variable, p.rows) {
			return fmt.Errorf("%s: %s: %s is not a vector of %d numbers or texts", ar.path, g.flag, g.variable, p.rows)
		}
		if g.variable == nil && g.columns == nil {
			g.features = p.findFeatures(g.name)
		}
		if g.variable == nil && g.columns == nil && g.features == nil {
			return fmt.Errorf("%s %q is not a column or variable of %s; give its name, or VIEW=POSITION for a column that has none", g.flag, g.name, list(p.files))
		}
	}
	return nil
}

func isVectorOf(a *array.Array, n int) bool {
	return a.IsVector() && a.Rows*a.Cols == n && (a.IsNumeric() || a.Texts != nil || isCellOfLabels(a))
}

// findFeatures returns the columns of arrays that a name stands for: x3, VIEW=x3,
// VIEW=3, or the name of a view of one column.
func (p *plan) findFeatures(name string) (found []feature) {
	for _, b := range p.blocks {
		v := p.views[b.view]
		item, qualified := strings.CutPrefix(name, v.Name+"=")
		j := slices.Index(v.Features, item)
		if n, err := strconv.Atoi(item); qualified && err == nil && n >= 1 && n <= len(v.Features) {
			j = n - 1
		} else if name == v.Name && len(v.Features) == 1 {
			j = 0
		}
		if j >= 0 {
			found = append(found, feature{b.view, j})
		}
	}
	return found
}

// groupFeatures returns, per view, the columns of arrays that are no features since they hold groups.
func (p *plan) groupFeatures() map[string][]string {
	names := map[string][]string{}
	for _, g := range p.groups {
		for _, f := range g.features {
			v := p.views[f.view]
			names[v.Name] = append(names[v.Name], v.Features[f.j])
		}
	}
	return names
}

// readGroupVariables reads the variables of an archive that hold groups.
func (p *plan) readGroupVariables(ctx context.Context, ar *archive) (err error) {
	for k := range p.groups {
		g := &p.groups[k]
		if g.variable == nil {
			continue
		}
		if g.texts, err = vectorTexts(ctx, g.variable); err != nil {
			return fmt.Errorf("%s: %w", describeArray(ar.path, g.variable), err)
		}
		if g.texts, err = p.decodeTexts(g.texts, g.variable, ar.path); err != nil {
			return err
		}
	}
	return nil
}

// gatherGroups returns the group of each row of d, which starts at row lo, or nil if none
// was asked for. cells has the text of the columns of tables.
func (p *plan) gatherGroups(g grouping, d *Data, lo int, cells map[column][]string) ([]string, error) {
	if g.name == "" {
		return nil, nil
	}
	var places []string
	var values [][]string
	for _, c := range g.columns {
		places, values = append(places, c.String()), append(values, cells[c])
	}
	if g.variable != nil {
		places, values = append(places, describeArray(p.files[0], g.variable)), append(values, g.texts[lo:])
	}
	for _, f := range g.features {
		v, texts := d.Views[f.view], make([]string, d.Rows())
		for i := range texts {
			if x := v.At(i, f.j); !math.IsNaN(x) {
				texts[i] = strconv.FormatFloat(x, 'f', -1, 64)
			}
		}
		places, values = append(places, fmt.Sprintf("%s of view %q", v.Features[f.j], v.Name)), append(values, texts)
	}
	groups := make([]string, d.Rows())
	for i := range groups {
		from := 0
		for k := range values {
			switch value := key(values[k][i]); {
			case table.IsUnknown(value):
			case groups[i] == "":
				groups[i], from = value, k
			case groups[i] != value:
				row := fmt.Sprintf("row %d of the data", lo+i+1)
				if d.IDs != nil {
					row = fmt.Sprintf("the id %.60q", d.IDs[i])
				}
				return nil, fmt.Errorf("%s: %s has %.60q in %s, but %.60q in %s; correct one, or choose one with %[1]s VIEW=COLUMN", g.flag, row, groups[i], places[from], value, places[k])
			}
		}
	}
	return groups, nil
}

// subjectName matches the usual names of a column of subjects.
var subjectName = regexp.MustCompile(`(?i)^(subj(ect)?|patient|participant|donor|individual|person|animal|mouse|speaker|user)s?([-_. ]?(id|name|number|num|no\.?|nr\.?|code))?$`)

// hintRows at the top of a column are enough to tell whether it repeats.
const hintRows = 1 << 16

// suggestSubject returns a column or variable that is named like subjects and repeats, or "".
// A fault in a file is reported when its values are read.
func (p *plan) suggestSubject(ctx context.Context) string {
	if p.opts.Subject != "" {
		return ""
	}
	for _, s := range p.sources {
		for j, name := range s.Names {
			if !subjectName.MatchString(name) || j == s.label || s.grouped[j] || j == s.id && p.joined {
				continue
			}
			var cells []string
			_ = s.Visit(ctx, []int{j}, func(_ int, row []string) bool {
				cells = append(cells, row[0])
				return len(cells) < hintRows
			})
			if looksLikeSubjects(cells) {
				return name
			}
		}
	}
	if p.archive == nil {
		return ""
	}
	for _, a := range p.archive.variables {
		if isNamed(a, subjectName) && isVectorOf(a, p.rows) && a.Name != p.opts.Labels && a.Name != p.opts.Batch {
			if texts, _ := vectorTexts(ctx, a); looksLikeSubjects(texts) {
				return a.Name
			}
		}
	}
	return ""
}

// looksLikeSubjects reports whether cells have more values than a yes and a no,
// and a tenth or more of them repeat an earlier one.
func looksLikeSubjects(cells []string) bool {
	known, distinct := variety(cells)
	return distinct > 2 && 10*(known-distinct) >= known
}
