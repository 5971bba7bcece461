package model_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"gonum.org/v1/gonum/mat"
)

func savedBytes(t testing.TB, m *engine.Model) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := m.Save(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func savedModel(t testing.TB, file []byte) *engine.Model {
	t.Helper()
	m, err := engine.Load(iotest.HalfReader(bytes.NewReader(file)))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func savedCore(t testing.TB) *model.Model {
	t.Helper()
	m, err := model.Load(bytes.NewReader(savedFixture(t, "version1.ssimv")))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func savedBody(file []byte) []byte {
	return slices.Clone(file[model.HeaderSize : len(file)-model.ChecksumSize])
}

func TestReloadedModelIsTheSame(t *testing.T) {
	forBlobModels(t, func(t *testing.T, m *engine.Model) {
		file, rows := savedBytes(t, m), blobRows(1, 200).withGaps()
		loaded := savedModel(t, file)
		if !reflect.DeepEqual(blobPredict(t, loaded, rows.views, 0), blobPredict(t, m, rows.views, 0)) {
			t.Error("the predictions differ")
		}
		if !reflect.DeepEqual(loaded, m) {
			t.Error("the models differ; does the file hold every field?")
		}
		if !bytes.Equal(savedBytes(t, loaded), file) {
			t.Error("saving again gives another file")
		}
	})
}

func TestNamesOfAnyBytesSurvive(t *testing.T) {
	names := engine.Names{
		Views:    []string{"", "caf\xe9\x00"},
		Features: [][]string{{"same", "same"}, {"\r\n", strings.Repeat("長", 30000)}},
		Classes:  []string{"\xff", "\xfe", "<script>"},
	}
	m := newBlobs(0, 60, 3, 2, 2).fit(t, engine.Options{Names: names})
	if got := savedModel(t, savedBytes(t, m)).Names(); !reflect.DeepEqual(got, names) {
		t.Errorf("got %.20q", got)
	}
}

func TestModelsOfExtremeDataSurvive(t *testing.T) {
	for _, unit := range []float64{0, 1e-270, 1e304} {
		rows := blobRows(0, 60)
		rows.x(0).Scale(unit, rows.x(0))
		useFully(t, savedModel(t, savedBytes(t, rows.fit(t, engine.Options{}))))
	}
}

func TestFileSizeIgnoresTheRowCount(t *testing.T) {
	options := engine.Options{Settings: engine.Settings{Rules: 4, Joined: "on"}}
	if few, many := savedBytes(t, blobRows(0, 100).fit(t, options)), savedBytes(t, blobRows(0, 2000).fit(t, options)); len(few) != len(many) {
		t.Errorf("100 rows take %d bytes, and 2000 take %d", len(few), len(many))
	}
}

func TestSettingsOfOtherReleasesOpen(t *testing.T) {
	core := savedCore(t)
	core.Settings = `{"rules": 3, "start": "a later method", "a later setting": [1, 2]}`
	m := savedModel(t, model.Unchecked(core))
	if s := m.Settings(); s.Rules != 3 || s.Start != "a later method" || s.Beta1 == nil {
		t.Errorf("got %+v", s)
	}
	useFully(t, m)
}

func loadMustSay(t *testing.T, file []byte, want string) {
	t.Helper()
	if m, err := engine.Load(bytes.NewReader(file)); m != nil || err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v; want an error with %q", err, want)
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	file := savedFixture(t, "version1.ssimv")
	changed := func(at int, to ...byte) []byte { return slices.Concat(file[:at], to, file[at+len(to):]) }
	for n := 1; n < len(file); n++ {
		loadMustSay(t, file[:n], "truncated")
		want := "checksum"
		if n < model.HeaderSize {
			want = "model file"
		}
		loadMustSay(t, changed(n, file[n]^1<<(n%8)), want)
	}
	loadMustSay(t, nil, "empty")
	loadMustSay(t, []byte("id,label\n"), "not an ssimv model")
	loadMustSay(t, bytes.ReplaceAll(file, []byte("\r\n"), []byte("\n")), "not an ssimv model")
	loadMustSay(t, slices.Concat(file, []byte{0}), "goes on past")
	loadMustSay(t, changed(len(model.FileMagic), model.FileVersion+1), "newer")
	// Allocating a petabyte would crash the test.
	loadMustSay(t, changed(model.LengthOffset, binary.LittleEndian.AppendUint64(nil, 1<<50)...), "truncated")
	loadMustSay(t, changed(model.LengthOffset, bytes.Repeat([]byte{0xff}, 8)...), "corrupt")
}

func TestReadAndWriteErrorsAreReturned(t *testing.T) {
	file, broken := savedFixture(t, "version1.ssimv"), errors.New("the disk failed")
	for _, n := range []int{3, 100} {
		if _, err := engine.Load(io.MultiReader(bytes.NewReader(file[:n]), iotest.ErrReader(broken))); !errors.Is(err, broken) {
			t.Errorf("after %d bytes: got %v", n, err)
		}
	}
	r, w := io.Pipe()
	r.CloseWithError(broken)
	if err := savedModel(t, file).Save(w); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	if err := new(engine.Model).Save(io.Discard); !errors.Is(err, model.ErrEmpty) {
		t.Errorf("an empty model gives %v", err)
	}
}

func TestAbsurdModelsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(m *model.Model){
		"1 classes":           func(m *model.Model) { m.Classes = m.Classes[:1] },
		"two views are named": func(m *model.Model) { m.Views[1].Name = m.Views[0].Name },
		"means: there are":    func(m *model.Model) { m.Views[0].Features = nil },
		"upper limits":        func(m *model.Model) { m.Views[0].Transform.High = nil },
		"1 rule bases":        func(m *model.Model) { m.Bases = m.Bases[:1] },
		"centres: there are":  func(m *model.Model) { m.Bases[0], m.Bases[2] = m.Bases[2], m.Bases[0] },
		"weight: 0":           func(m *model.Model) { m.Bases[0].Weight = 0 },
		"widths: 0":           func(m *model.Model) { m.Bases[0].Antecedents.Widths().Data[1] = 0 },
		"consequents: NaN":    func(m *model.Model) { m.Bases[1].Consequents.Data[1] = math.NaN() },
		"no class":            func(m *model.Model) { clear(m.Sharpening.Factor) },
		"out of order":        func(m *model.Model) { slices.Reverse(m.Calibration.Margins) },
	} {
		m := savedCore(t)
		spoil(m)
		loadMustSay(t, model.Unchecked(m), want)
	}
}

// useFully checks that a model works, whatever file it came from.
func useFully(t testing.TB, m *engine.Model) {
	t.Helper()
	values := []float64{0, 1, -1e-300, 1e5, math.MaxFloat64, -math.MaxFloat64, math.NaN()}
	names := m.Names()
	var views []engine.View
	for v, name := range names.Views {
		x := mat.NewDense(len(values), len(names.Features[v]), nil)
		x.Apply(func(i, j int, _ float64) float64 { return values[(i+v+j%2*i)%len(values)] }, x)
		views = append(views, engine.View{Name: name, X: x})
	}
	useToDecide(t, blobPredict(t, m, views, 1))
	useToDecide(t, blobPredict(t, m, views[:1], 1))
	// JSON refuses NaN and infinities.
	_, described := json.Marshal(m.Describe())
	_, explained := json.Marshal(blobExplain(t, m, views, 4))
	if err := errors.Join(described, explained, m.Save(io.Discard)); err != nil {
		t.Fatal(err)
	}
	m.Settings()
	useOnBatches(t, m, views)
}

// useOnBatches checks that a model compares and aligns rows, whatever file it came from.
func useOnBatches(t testing.TB, m *engine.Model, views []engine.View) {
	t.Helper()
	p := blobPredict(t, m, views, 1)
	check := m.NewDriftCheck(len(p.Labels))
	for range 10 { // so that there are enough rows to drift
		if err := check.Add(views, 0); err != nil {
			t.Fatal(err)
		}
	}
	if err := m.Doubt(t.Context(), p, views, check.Drifts(), 1); err != nil {
		t.Fatal(err)
	}
	if m.CanAlign() != nil {
		return
	}
	a, err := m.Align(t.Context(), views, nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	aligned, err := a.Predict(t.Context(), views, nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal(slices.Concat(p.Confidence, aligned.Confidence, aligned.Scores.RawMatrix().Data, []float64{a.Views[0].Offset})); err != nil {
		t.Fatal(err)
	}
}

// Each number and count of a file takes extreme values, under a right checksum.
func TestAcceptedFilesWork(t *testing.T) {
	body := savedBody(savedBytes(t, newBlobs(0, 20, 2, 2).fit(t, engine.Options{Settings: engine.Settings{Rules: 2}})))
	useAccepted(t, body, 0, 1, extremeBits(-preprocess.ScaledLimit))
}

func extremeBits(negative float64) (bits []uint64) {
	for _, value := range []float64{0, 5e-324, 1 / model.ParameterLimit, negative, model.ParameterLimit, math.MaxFloat64, math.Inf(1), math.NaN()} {
		bits = append(bits, math.Float64bits(value))
	}
	return bits
}

// useAccepted writes each value over a body, at every step from first, and uses the
// models that Load accepts.
func useAccepted(t *testing.T, body []byte, first, step int, values []uint64) {
	t.Helper()
	accepted := 0
	for at := first; at+model.NumberSize <= len(body); at += step {
		for _, bits := range values {
			changed := slices.Clone(body)
			binary.LittleEndian.PutUint64(changed[at:], bits)
			if m, err := engine.Load(bytes.NewReader(model.Seal(changed))); err == nil {
				useFully(t, m)
				accepted++
			}
		}
	}
	if accepted == 0 {
		t.Error("no file was accepted, so none was used")
	}
}

// FuzzLoad takes its input as a file, then as a body under a right checksum.
func FuzzLoad(f *testing.F) {
	file := savedFixture(f, "version1.ssimv")
	f.Add(file)
	f.Add(savedBody(file))
	f.Add(savedBody(savedBytes(f, savedModel(f, file).WithMetadata("key", "value"))))
	f.Add(savedBody(savedBytes(f, newBlobs(0, 20, 2, 1).fit(f, engine.Options{Settings: engine.Settings{Rules: 2}}))))
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, file := range [][]byte{input, model.Seal(input)} {
			if m, err := engine.Load(bytes.NewReader(file)); err == nil {
				useFully(t, m)
			}
		}
	})
}
