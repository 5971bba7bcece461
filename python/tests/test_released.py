"""Programs and pickles of every release keep working."""
# mypy: allow-untyped-defs
import json
import pickle

import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import released
from helpers import ROOT
from ssimv import SSIMVClassifier

FOLDER = ROOT / "testdata" / "released"
RELEASES = sorted(path.parent.name for path in FOLDER.glob("*/python"))
PICKLES = sorted(path.relative_to(FOLDER).as_posix()
                 for path in FOLDER.glob("*/python/*.pickle"))

pytestmark = pytest.mark.filterwarnings("ignore::ssimv.SSIMVWarning")


def promised(release, part):
    api = FOLDER / release / "python" / "api.json"
    return json.loads(api.read_text())[part]


def assert_holds(now, then, place):
    """Requires the released values, though a dict may have gained keys."""
    if isinstance(then, dict):
        for key in then:
            assert key in now, f"{place}.{key} is gone"
            assert_holds(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for i, (a, b) in enumerate(zip(now, then)):
            assert_holds(a, b, f"{place}[{i}]")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-6, abs=2e-6), place
    else:
        assert now == then, place


def test_there_are_releases_to_check():
    assert RELEASES and {path.split("/")[0] for path in PICKLES} == {*RELEASES}


@pytest.mark.parametrize("release", RELEASES)
def test_calls_keep_their_meaning(release):
    signatures = released.signatures()
    for name, then in promised(release, "signatures").items():
        assert name in signatures, f"{name} is gone"
        now = signatures[name]
        by_position = [p for p in then if p["kind"] != "KEYWORD_ONLY"]
        assert ([(p["name"], p["kind"]) for p in now[:len(by_position)]]
                == [(p["name"], p["kind"]) for p in by_position]), name
        defaults = {p["name"]: p["default"] for p in now}
        for p in then:
            assert p["name"] in defaults, f"{name} has lost {p['name']}"
            assert p["default"] in ("required", defaults.pop(p["name"])), name
        assert "required" not in defaults.values(), name


@pytest.mark.parametrize("release", RELEASES)
def test_fits_keep_their_attributes_and_keys(release):
    fits = released.fit_all(FOLDER / release).values()
    offered = set().union(*(released.keys(seen) for _, seen in fits))
    # The key that marks a category is there only if the rules read one, and
    # compact rules need not.
    parameters, X, y = released.studies(FOLDER / release)["table"]
    full = SSIMVClassifier(parameters["views"]).fit(X, y)
    offered |= released.keys(released.observe(full, X, y))
    assert not set(promised(release, "keys")) - offered


@pytest.mark.parametrize("name", PICKLES)
def test_a_pickle_opens_whole_and_predicts_as_it_did(name, tmp_path):
    path = FOLDER / name
    _, X, y = released.studies(path.parents[1])[path.stem]
    model = pickle.loads(path.read_bytes())
    then = json.loads(path.with_suffix(".json").read_text())
    assert_holds(released.observe(model, X, y), then, path.stem)
    assert "Rule 1" in model.rules_text()
    assert repr(clone(model)) == repr(model)
    model.save(tmp_path / "model")
    assert_array_equal(SSIMVClassifier.load(tmp_path / "model").predict(X),
                       then["predict"])
