from pathlib import Path

import pytest

import kmeans_xl as kx
from kmeans_xl.cli import main
from kmeans_xl.messages import OTHER_TOOLS


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [("n_init", "repeats"), ("n_clusters", "k"), ("iter.max", "max_iter"), ("random_state", "seed"), ("inti", "init")],
)
def test_another_tools_keyword_gets_ours_as_a_hint(theirs, ours, capsys):
    with pytest.raises(kx.InputError, match=rf"Did you mean {ours}\?"):
        kx.cluster([1, 2, 9], **{theirs: 2})
    assert main(["segment", "shops.csv", f"--{theirs}", "2"]) == 2
    assert f"the nearest is --{ours.replace('_', '-')}." in capsys.readouterr().err


def test_the_manual_maps_each_of_these_options():
    page = (Path(__file__).parents[1] / "docs/other-tools.md").read_text("utf-8")
    assert [ours for ours in OTHER_TOOLS if f" `{ours}` " not in page.replace(",", " ")] == []
