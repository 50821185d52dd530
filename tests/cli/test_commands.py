import json
import re
from pathlib import Path

import openpyxl
import pytest

from kmeans_xl.cli import demo_data, main
from kmeans_xl.cli.arguments import parse

SHOPS = "Shop,Sales,Staff\na,1,1\nb,2,1\nc,3,4\nd,,2\ne,19,19\nf,18,19\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    Path("shops.csv").write_text(SHOPS)
    return tmp_path


@pytest.fixture
def run(capsys):
    def printed(line, code=0):
        assert main(line.split() if isinstance(line, str) else line) == code
        out, err = capsys.readouterr()
        assert (out if code else err) == ""
        return err if code else out

    return printed


def files():
    return sorted(path.name for path in Path().iterdir())


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_cluster_shows_the_answer_and_where_it_went(run):
    out = run("cluster shops.csv -k 2")
    assert out.startswith("2 clusters in 5 rows")
    assert re.search(r"^Sales +2\.0+ +18\.50*$", out, re.MULTILINE)
    assert "B5" in out
    assert out.endswith('Wrote the sheet "Cluster Analysis" in shops-clusters.xlsx\n')
    assert openpyxl.load_workbook("shops-clusters.xlsx").sheetnames == ["shops", "Cluster Analysis"]


def test_advice_is_spelt_as_a_flag(run):
    Path("lopsided.csv").write_text("Sales,Staff\n1000,1\n2500,3\n9000,2\n8200,5\n")
    assert "add --scale zscore" in run("cluster lopsided.csv -k 2")
    assert "--scale" not in run("cluster lopsided.csv -k 2 --scale zscore")


def test_json_is_one_object_and_writes_nothing(run):
    answer = strict_json(run("cluster shops.csv -k 2 --json --names Small --names Large"))
    assert any("B5" in note for note in answer.pop("notes"))
    assert answer.pop("warnings") == []
    assert answer == {
        "k": 2,
        "sse": pytest.approx(8.5),
        "columns": ["Sales", "Staff"],
        "evidence": "clear",
        "names": ["Small", "Large"],
        "label_column": "Shop",
        "row_names": list("abcdef"),
        "labels": [1, 1, 1, None, 2, 2],
        "centroids": [pytest.approx([2, 2]), pytest.approx([18.5, 19])],
        "sheet": None,
        "output": None,
    }
    assert files() == ["shops.csv"]


def test_json_writes_the_workbook_that_was_asked_for(run):
    answer = strict_json(run("cluster shops.csv -k 2 --json -o out.xlsx"))
    assert (answer["sheet"], answer["output"]) == ("Cluster Analysis", "out.xlsx")
    assert files() == ["out.xlsx", "shops.csv"]


def test_json_has_null_for_a_sum_that_no_float_holds(run):
    Path("huge.csv").write_text("x\n1e300\n2e300\n8e300\n9e300\n")
    answer = strict_json(run("cluster huge.csv -k 2 --json"))
    assert (answer["sse"], answer["labels"]) == (None, [1, 1, 2, 2])


def test_a_saved_model_assigns_new_rows(run):
    assert "model.json" in run("cluster shops.csv -k 2 --scale zscore --save-model model.json")
    Path("new.csv").write_text("Shop,Staff,Sales\np,20,17\nq,,1\nr,2,2\n")
    answer = strict_json(run("predict model.json new.csv --json"))
    assert (answer["row_names"], answer["labels"], answer["output"]) == (["p", "q", "r"], [2, None, 1], None)
    assert run("predict model.json new.csv").startswith("2 rows assigned to 2 clusters")
    sheet = openpyxl.load_workbook("new-clusters.xlsx").worksheets[-1]
    assert [sheet["B2"].value, sheet["B4"].value] == [2, 1]


def test_predict_lists_every_cluster_in_order_even_an_empty_one(run):
    run("cluster shops.csv -k 2 --json --save-model model.json")
    Path("new.csv").write_text("Shop,Staff,Sales\np,20,17\nq,19,18\n")
    counts = re.findall(r"^ *(\d+) +(\d+)  ", run("predict model.json new.csv"), re.MULTILINE)
    assert counts == [("1", "0"), ("2", "2")]


def test_demo_finds_the_kinds_of_customer_that_were_invented(run, check_workbook):
    assert run("demo").count(f"{len(demo_data.KINDS)} clusters in 200 ") == 1
    check_workbook("demo-clusters.xlsx")
    book = openpyxl.load_workbook("demo-clusters.xlsx")
    assert book.sheetnames == ["Sales", "Cluster Analysis", "Cluster Data"]
    labels = [cell.value for cell in book["Cluster Analysis"]["B"]]
    for cluster, kind in enumerate(demo_data.KINDS, 1):
        assert labels.count(cluster) == pytest.approx(kind.customers, abs=4)


def test_teach_with_and_without_a_file(run):
    assert run("teach").endswith('"Step Through" in step-through.xlsx\n')
    assert "B5" in run("teach shops.csv -k 2 --seed 4 --columns Staff --columns Sales -o lesson.xlsx")
    sheet = openpyxl.load_workbook("lesson.xlsx")["Step Through"]
    assert sheet["B5"].value == 4


def test_install_and_uninstall_in_a_folder(run):
    run("install --dir addins")
    assert [path.suffix for path in Path("addins").iterdir()] == [".xlam"]
    run("uninstall --dir addins")
    assert list(Path("addins").iterdir()) == []


def test_an_unforeseen_error_is_a_short_message_that_asks_for_a_report(run, monkeypatch):
    def fail():
        raise ArithmeticError("no answer " * 99)

    monkeypatch.setattr(demo_data, "sales", fail)
    request, cause, place, versions = run("demo", 1).splitlines()
    assert "Please report it" in request and cause.startswith("ArithmeticError: no answer") and len(cause) < 400
    assert re.match(r"At cli/\w+\.py:\d+, cli/__init__\.py:\d+$", place) and "numpy " in versions


def test_doctor_fails_with_a_remedy_when_the_add_in_is_absent(capsys):
    assert main(["doctor", "--dir", "nowhere"]) == 1
    assert re.search(r"^FAIL .*\n .*kmeans-xl install", capsys.readouterr().out, re.MULTILINE)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", {}),
        ("--max_iter 5 --min-size=2", {"max_iter": "5", "min_size": "2"}),
        ("--columns a_b --columns=c_d", {"columns": ["a_b", "c_d"]}),
        ("--geo", {"geo": True}),
        ("--geo -k 2", {"geo": True, "k": "2"}),
        ("--geo N E", {"geo": ["N", "E"]}),
        ("--geo N --geo E", {"geo": ["N", "E"]}),
        ("--header", {"header": True}),
        ("--no_header", {"header": False}),
        ("--header no", {"header": False}),
        ("--label-column none", {"label_column": None}),
        ("--init -1,2;-3,4", {"init": "-1,2;-3,4"}),
    ],
)
def test_flags_are_read_before_and_after_the_file(flags, expected):
    for line in f"cluster f.csv {flags}", f"cluster {flags} f.csv":
        assert parse(line.split()) == {"run": "jobs:cluster", "file": "f.csv"} | expected


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("cluster", "missing FILE"),
        ("clustr shops.csv", "the nearest is cluster"),
        ("cluster shops.csv --scal zscore", "the nearest is --scale"),
        ("cluster shops.csv --columns Sales Staff", "repeat the flag"),
        ("cluster shops.csv -k", "-k needs a value"),
        ("cluster shops.csv 3", "write -k 3"),
        ("shops.csv", "kmeans-xl segment shops.csv"),
        ("cluster shops.csv --classic=yes", "takes no value"),
        ("cluster absent.csv", "absent.csv"),
        ("cluster shops.csv -k 0", "whole number from 1"),
        ("cluster shops.csv -k -1", "whole number from 1"),
        ("cluster shops.csv -k 2.5 --json", "2.5"),
        ("cluster shops.csv -k 6", "at most 5"),
        ("cluster shops.csv --scale z", "zscore"),
        ("cluster shops.csv --columns Sale", "Sales"),
        ("cluster shops.csv --missing error", "B5"),
        ("cluster shops.csv -o out.xlsx --in-place", "not both"),
        ("cluster shops.csv -o shops.csv", "shops.csv"),
        ("cluster shops.csv --save-model shops.csv", "model.json"),
        ("cluster shops.csv --save-model shops-clusters.XLSX", "model.json"),
        ("cluster shops.csv -o out.xlsx --save-model out.xlsx", "model.json"),
        ("cluster shops.csv --save-model absent/model.json", "absent"),
        ("cluster shops.csv --save-model .", "folder"),
        ("predict absent.json shops.csv", "absent.json"),
        ("predict shops.csv shops.csv", "model"),
        ("teach -k 2-4", "one number for k"),
        ("demo -o demo.txt", "demo.xlsx"),
    ],
)
def test_a_mistake_exits_2_with_one_line_and_changes_nothing(line, says, run):
    message = run(line, code=2)
    assert message.startswith("Error: ") and message.count("\n") == 1
    assert says in message
    assert files() == ["shops.csv"]
    assert Path("shops.csv").read_text() == SHOPS


def test_a_model_never_replaces_the_input_under_another_name(run):
    Path("shops.txt").write_text(SHOPS)
    assert "model.json" in run("cluster shops.txt --save-model ./shops.txt", code=2)
    assert Path("shops.txt").read_text() == SHOPS


def test_users_text_is_neither_markup_nor_control_codes(run):
    heads = "[bold]x[/],\x1b]0;title\x07y:smile:\u202e"
    Path("odd.csv").write_text(heads + "\n1,1\n2,1\n9,9\n8,9\n", "utf-8")
    for text in run("cluster odd.csv -k 2"), run(["cluster", "odd.csv", "--columns", "\x1b[2J"], code=2):
        assert "[bold]x[/]" in text
        assert all(line.isprintable() for line in text.split("\n"))


def test_many_clusters_fit_a_narrow_terminal(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    Path("many.csv").write_text("Value\n" + "".join(f"{1_700_000_000 + i * i}.5\n" for i in range(12)))
    tables = run("cluster many.csv -k 12 --columns Value").partition("Centroids")[2].partition("Notes")[0]
    shown = [line for line in tables.splitlines() if line.startswith("Value")]
    assert max(map(len, shown)) <= 60
    assert len({number for line in shown for number in line.split()[1:]}) == 12
