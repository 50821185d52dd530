"""A remedy is worded in the terms of each door, and works when it is followed."""

import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.cli import main
from kmeans_xl.cli.arguments import as_flags, parse
from kmeans_xl.columns import Role, Transform
from kmeans_xl.excel.wording import (
    COLUMN_CELLS,
    CONTROLS,
    as_controls,
    as_controls_or_cells,
    as_first_controls,
    as_settings,
)
from kmeans_xl.messages import as_keywords, info, remedy, sentences, warning

RNG = np.random.default_rng(0)
LOPSIDED = pd.DataFrame({"Income": RNG.normal(50_000, 9_000, 40), "Visits": RNG.normal(5, 1, 40)})


@pytest.mark.parametrize(
    ("wording", "words"),
    [
        (as_keywords, 'pass classic=False and scale="zscore"'),
        (as_flags, "drop --classic and add --scale zscore"),
        (as_controls, "untick Classic and set Scaling to Z-scores on the K-means tab"),
        (as_settings, "set classic to false and set scale to zscore in a range of options"),
    ],
)
def test_each_door_has_its_own_words(wording, words):
    note = warning("code", "One column decides.", remedy("To change that", classic=False, scale="zscore"))
    assert note.worded(wording) == f"One column decides. To change that, {words}."


def test_an_option_with_no_control_goes_through_the_settings():
    assert as_controls({"exclude": ("ID",)}) == 'set exclude to "ID" in a range of options and press Run with Settings'


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"missing": "partial"}, "set Missing values to Use what is there on the K-means tab"),
        ({"classic": False, "prepare": "auto"}, "untick Classic on the K-means tab"),
        ({"exclude": ("ID",)}, 'set the Role of "ID" to Leave out in the Columns table and press Run Again'),
        ({"exclude_rows": ("Total",)}, """set exclude_rows to "Total" in the report's settings and press Run Again"""),
        ({"range": ...}, "select those cells"),
    ],
)
def test_a_button_points_to_its_tab_or_to_the_cells_of_its_report(options, words):
    assert as_controls_or_cells(options) == words


def test_the_first_tab_is_not_sent_to_controls_that_it_lacks():
    assert as_first_controls({"scale": "zscore"}) == "set Scaling to Z-scores on the K-means tab"
    assert as_first_controls({"outliers": "drop"}) == "tick Leave out far rows on the K-means tab"
    assert as_controls({"outliers": "drop"}) == "tick Leave out outliers on the K-means tab"
    for options in {"prepare": "auto"}, {"missing": "zero"}:
        assert as_first_controls(options).endswith("press Run with Settings")


def test_the_cells_that_remedies_name_are_in_the_reports_lists():
    assert all(word in list({"Role": Role, "Transform": Transform}[heading]) for heading, word in COLUMN_CELLS.values())


def test_warnings_come_first_and_keep_their_order():
    notes = [info("a", "A."), warning("b", "B."), info("c", "C."), warning("d", "D.")]
    assert sentences(notes, as_keywords) == ["B.", "D.", "A.", "C."]
    assert sentences(notes, as_keywords, "warning") == ["B.", "D."]


def test_the_controls_that_remedies_name_are_on_the_ribbon():
    labels = set(re.findall(r'label="([^"]+)"', (Path(__file__).parents[1] / "workbook/customUI.xml").read_text()))
    for words in CONTROLS.values():
        assert set(words.split(" ", 1)[1].split(" to ")) <= labels


@pytest.mark.skipif(sys.platform == "win32", reason="splits the words as a POSIX shell does")
@pytest.mark.parametrize("name", ["Age", "Net sales", "$(reboot)", '5" nails', "it's", "-k"])
def test_a_name_in_a_flag_stays_one_name(name):
    words = shlex.split(as_flags({"exclude": (name,)}).removeprefix("add "))
    assert parse(["cluster", "t.csv", *words])["exclude"] == [name]
    assert "$" not in re.sub("'.*'", "", as_flags({"exclude": (name,)}))


def test_python_and_json_give_the_warnings_apart(tmp_path, capsys):
    result = kx.cluster(LOPSIDED, 2)
    (said,) = result.warnings
    assert said == result.notes[0] and 'scale="zscore"' in said
    assert kx.cluster(LOPSIDED, 2, scale="zscore").warnings == []

    LOPSIDED.to_csv(tmp_path / "t.csv", index=False)
    main(["cluster", str(tmp_path / "t.csv"), "-k", "2", "--json"])
    answer = json.loads(capsys.readouterr().out)
    (said,) = answer["warnings"]
    assert said == answer["notes"][0] and "--scale zscore" in said
