"""The whole chain: built add-in, its VBA, the command line, our Python, xlwings, the spreadsheet program."""

import re
import shlex
import subprocess
import sys
from unittest.mock import Mock

import openpyxl
import pytest
import xlwings as xw

from kmeans_xl.excel import doctor, macros
from kmeans_xl.excel.build import build_add_in, mac_script
from tests.excel.tables import SHOP_CLUSTERS, SHOPS
from tests.excel.vba_host import NO, YES, Desktop

AWKWARD_NAME = "k=3 l'été $budget.xlsx"


def windows_arguments(command):
    """What python.exe receives, after cmd.exe has taken the change of folder and the redirection."""
    words = re.findall(r'(?:"(?:\\"|[^"])*"|[^\s"])+', command.split(" & ")[-1].split(" 2> ")[0])
    return [re.sub(r'(?<!\\)"', "", word).replace('\\"', '"') for word in words]


def mac_shell_line(parameters):
    """Put the shell line together from the very expression in xlwings' AppleScript."""
    script = mac_script().decode("utf-8", "replace")
    values = dict(zip(re.search(r"set \{(.*?)\}", script)[1].split(", "), parameters.split("|"), strict=True))
    expression = re.search(r"(?s)set ShellCommand to (.*?)\s+try", script)[1]
    parts = re.findall(r'"((?:\\.|[^"])*)"|([A-Za-z_]+)', expression)
    return "".join(values[name] if name else text.replace('\\"', '"') for text, name in parts)


@pytest.fixture
def follow(monkeypatch):
    """Run the last command of the VBA as Python would, but in this process, which has the engine."""

    def run(desktop, book):
        line = desktop.command_lines[-1]
        arguments = shlex.split(mac_shell_line(line)) if desktop.system == "Mac" else windows_arguments(line)
        code, *rest = arguments[arguments.index("-c") + 1 :]
        monkeypatch.setattr(sys, "argv", ["-c", *rest])
        monkeypatch.setattr(sys, "path", list(sys.path))
        monkeypatch.setattr(xw.Book, "_mock_caller", book, raising=False)
        desktop.application.status_bar = False
        exec(code, {})

    return run


@pytest.fixture
def press(windows, follow):
    """Press a button with the live workbook in front. An answer with a colon is a range, as SHEET!A1:B2 if need be."""

    def run(book, button, *answers, says=()):
        windows.book.name = book.name
        for sheet in list(book.sheets)[len(windows.book.sheets_) :]:
            windows.add_sheet(sheet.name)
        windows.book.sheets_[0].vba_get("Activate")
        windows.press(button, *(windows.range(a) if ":" in a else a for a in answers), says=says)
        assert len(windows.messages) <= len(says)
        follow(windows, book)
        return [sheet for sheet in book.sheets if not sheet.name.startswith("Cluster Data")][-1]

    return run


def test_from_the_button_to_the_saved_sheet(desktop, follow, open_book, alerts, tmp_path, monkeypatch):
    open_book({"Other": [["x"], [1], [2]]})
    book = open_book({"notes.py": SHOPS}, name=AWKWARD_NAME, corner=(1, 1))
    statuses = []
    monkeypatch.setattr(xw.App, "status_bar", property(fset=lambda app, text: statuses.append(text)))
    desktop.book.name = AWKWARD_NAME
    desktop.press("ClusterAnalysis", desktop.range("B2:D7"), "2")
    follow(desktop, book)
    book.save(tmp_path / "saved.xlsx")
    report = openpyxl.load_workbook(tmp_path / "saved.xlsx")["Cluster Analysis"]
    assert [[cell.value for cell in row] for row in report["A2:B6"]] == [
        [row[0], cluster] for row, cluster in zip(SHOPS[1:], SHOP_CLUSTERS, strict=True)
    ]
    assert any(isinstance(chart, openpyxl.chart.ScatterChart) for chart in report._charts)
    assert len(report._charts) >= 2 and alerts == []
    assert statuses[0] == "K-means: Reading the cells... " and len(statuses) > 2 and statuses[-1] is False


@pytest.mark.skipif(sys.platform == "win32", reason="runs the Mac's shell line")
def test_a_real_shell_starts_a_python_that_ignores_the_current_folder(tmp_path):
    python = tmp_path / "Zoë's $tools/python"
    python.parent.mkdir()
    python.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    python.chmod(0o755)
    (tmp_path / "kmeans_xl.xlam").write_bytes(build_add_in(str(python)))
    (tmp_path / "xlwings.py").write_text("raise SystemExit('a module beside the workbook was loaded')")
    mac = Desktop(tmp_path / "kmeans_xl.xlam", "Mac")
    mac.press("FindK", mac.range("A1:B5"))
    line = mac_shell_line(mac.command_lines[0]).partition(" > /dev/null")[0]
    line = line.replace("macros.cluster(", "print(macros.__name__, ")
    shell = subprocess.run(["sh", "-c", line], cwd=tmp_path, env={"PYTHONPATH": "."}, capture_output=True, text=True)
    assert (shell.stderr, shell.stdout.split()[0]) == ("", "kmeans_xl.excel.macros")


def test_a_mistake_is_one_plain_message_and_excel_is_as_it_was(press, open_book, alerts, app):
    book = open_book({"Shops": SHOPS})
    assert press(book, "ClusterAnalysis", "A1:C6", "9").name == "Shops"
    assert len(alerts) == 1 and "5 " in alerts[0] and "Traceback" not in alerts[0]
    assert app.screen_updating and str(app.status_bar).lower() == "false"


@pytest.mark.parametrize("step", ["calling_excel", "find_place"])
@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ZeroDivisionError("by zero"), r"(?s)Please report it.*ZeroDivisionError: by zero\n\nAt excel/macros.py:\d+"),
        (MemoryError(), "^This computer ran out of memory"),
    ],
)
def test_an_unforeseen_error_is_a_short_message_and_frees_the_status_bar(
    press, open_book, alerts, app, monkeypatch, step, error, words
):
    monkeypatch.setattr(macros, step, Mock(side_effect=error))
    with pytest.raises(SystemExit, match=words):
        press(open_book({"Shops": SHOPS}), "ClusterAnalysis", "A1:C6", "2")
    assert alerts == [] and str(app.status_bar).lower() == "false"


@pytest.mark.parametrize("step", ["calling_excel", "find_place"])
def test_a_mac_that_denies_automation_gets_the_remedy(press, open_book, monkeypatch, step):
    def denied(*arguments):
        raise type("CommandError", (Exception,), {"errornumber": -1743})

    book, started = open_book({"Shops": SHOPS}), []
    monkeypatch.setattr(macros, step, denied)
    monkeypatch.setattr(macros.subprocess, "Popen", lambda command, **streams: started.append(command))
    with pytest.raises(SystemExit, match="Privacy & Security, Automation"):
        press(book, "FindK", "A1:C6")
    ((program, _, script),) = started
    assert program == "/usr/bin/osascript" and re.fullmatch('display alert "[^"]*" message "[^"]*Automation."', script)


def test_a_mac_that_tires_of_waiting_for_the_copy_blames_no_protection(press, open_book, alerts, monkeypatch):
    def timed_out(*arguments, **keywords):
        raise type("CommandError", (Exception,), {"errornumber": -1712})

    monkeypatch.setattr(xw.Sheet, "copy", timed_out)
    press(open_book({"Shops": SHOPS}), "ClusterAnalysis", "A1:C6", "2")
    assert "may still arrive" in alerts[0] and "protected" not in alerts[0]


@pytest.mark.parametrize(("system", "logged"), [("Windows", r"é\u58f2\ud83d\ude42"), ("Darwin", r"\u00e9\u58f2")])
def test_letters_that_vba_could_not_read_are_spelt_out(pretend, monkeypatch, system, logged):
    pretend(system)
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    monkeypatch.setattr(macros, "calling_excel", lambda: None)
    with pytest.raises(SystemExit) as stop:
        macros.Job(attended=False).tell("é売🙂")
    assert stop.value.code.startswith(logged)


def test_a_message_is_given_once_even_if_its_box_fails(press, open_book, monkeypatch):
    def fail_with(number):
        def alert(*arguments, **keywords):
            raise type("CommandError", (Exception,), {"errornumber": number})

        monkeypatch.setattr(xw.App, "alert", alert)

    book = open_book({"Shops": SHOPS})
    fail_with(-1712)  # left open past the Mac's time limit
    assert press(book, "ClusterAnalysis", "A1:C6", "9").name == "Shops"
    fail_with(-1708)
    with pytest.raises(SystemExit, match="distinct rows"):
        press(book, "ClusterAnalysis", "A1:C6", "9")


def test_a_workbook_that_changed_meanwhile_is_not_guessed_at(windows, follow, open_book, alerts):
    book = open_book({"Shops": SHOPS})
    windows.book.name = "gone.xlsx"
    windows.press("FindK", windows.range("A1:C6"))
    follow(windows, book)
    macros.cluster((tuple(map(ord, book.name)), 2, (1, 1, 6, 3)), (2,), ())
    assert "gone.xlsx was closed" in alerts[0] and "sheets of" in alerts[1] and len(book.sheets) == 1


def test_find_k(press, open_book, alerts):
    rows = [[centre + step % 3, centre % 70 + step // 3] for centre in (0, 50, 100) for step in range(9)]
    report = press(open_book({"S": [["x", "y"], *rows]}), "FindK", "A1:B28")
    clusters = report.range("B2:B28").value
    assert [len(set(clusters[start : start + 9])) for start in (0, 9, 18)] == [1, 1, 1]
    assert set(clusters) == {1, 2, 3} and alerts == []


# Income is noise with the largest numbers. The two groups are in Visits and Rating.
MIXED_UNITS = [["Name", "Income", "Visits", "Rating"]] + [
    [f"N{i}", 30_000 + 1_000 * (i // 2) + 20_000 * (i > 6), 2 + 30 * (i % 2) + i % 3, 1 + 3 * (i % 2)]
    for i in range(12)
]
BY_BEHAVIOUR, BY_INCOME = [{0, 2, 4, 6, 8, 10}, {1, 3, 5, 7, 9, 11}], [set(range(7)), set(range(7, 12))]


def groups_in(report, count=12):
    labels = report.range(f"B2:B{count + 1}").value
    return sorted(({i for i in range(count) if labels[i] == label} for label in set(labels)), key=min)


def test_the_button_prepares_the_table_and_adds_its_rows_unless_told_not_to(press, windows, open_book):
    book = open_book({"S": MIXED_UNITS})
    assert groups_in(press(book, "ClusterAnalysis", "A1:D13", "2")) == BY_BEHAVIOUR
    windows.choose(scale="None", data_sheet=False)
    assert groups_in(press(book, "ClusterAnalysis", "A1:D13", "2")) == BY_INCOME
    assert [sheet.name for sheet in book.sheets] == ["S", "Cluster Analysis", "Cluster Data", "Cluster Analysis (1)"]


def test_the_first_add_in_and_the_automation_entry_still_cluster_the_numbers_as_they_are(open_book, alerts):
    book = open_book({"S": MIXED_UNITS})
    data = (tuple(map(ord, book.name)), 1, (1, 1, 13, 4))
    macros.cluster(data, (2,), (0,) * 11)
    macros.analyze(data, (2,), ())
    macros.cluster(data, (2,), (0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 9))
    assert [groups_in(sheet) for sheet in list(book.sheets)[1:]] == [BY_INCOME, BY_INCOME, BY_BEHAVIOUR]
    settings = dict(book.sheets[3].range(settings_in(book.sheets[3])).value)
    assert {"missing": "mean", "scale": "zscore", "max_size": 9}.items() <= settings.items() and alerts == []


def settings_in(report):
    rows = report.used_range.value
    text = next(cell for row in rows for cell in row if "To repeat this run" in str(cell))
    return re.search(r"[A-Z]+\d+:[A-Z]+\d+", text)[0]


def test_the_ribbon_choices_reach_the_run_and_its_settings_repeat_it(press, windows, open_book, alerts):
    rows = [["Code", "Visits"], [70, 1], [10, 2], [50, 3], [30, 4], [90, None], [20, 500], [40, 30]]
    book = open_book({"S": rows}, lambda workbook: workbook.worksheets()[0].set_row(6, options={"hidden": True}))
    windows.choose(first_column="Row names", missing="Fill with the mean", scale="Range", effort="Quick")
    windows.choose(visible_only=True, max_size="3")
    report = press(book, "ClusterAnalysis", "A1:B8", "2")
    block = settings_in(report)
    chosen = {"label_column": "Code", "missing": "mean", "scale": "range", "effort": "quick", "max_size": 3}
    assert chosen.items() <= dict(report.range(block).value).items()
    assert report.range("B2:B8").value == [1, 1, 1, 2, 2, None, 2]
    windows.choose(max_size="")
    again = press(book, "RunWithSettings", "A1:B8", f"'Cluster Analysis'!{block}")
    assert (again.name, again.range("B2:B8").value) == ("Cluster Analysis (1)", [1, 1, 1, 2, 2, None, 2])
    assert alerts == []


def cell_of(report, name, heading):
    """The cell in the line of this column or option, under the first such heading above that line."""
    rows = report.used_range.value
    top = next(i for i, row in enumerate(rows) if heading in row)
    line = next(i for i in range(top + 1, len(rows)) if name in rows[i])
    return report.range((line + 1, rows[top].index(heading) + 1))


@pytest.fixture
def run_again(windows, follow):
    def run(book, active_sheet):
        windows.book.name, windows.book.sheets_[0].name = book.name, active_sheet
        windows.press("RunAgain")
        follow(windows, book)

    return run


def test_run_again_follows_the_active_report_or_else_the_latest(press, run_again, windows, open_book, alerts):
    book = open_book({"S": MIXED_UNITS})
    windows.choose(data_sheet=False)
    first = press(book, "ClusterAnalysis", "A1:D13", "2")
    cell_of(first, "Visits", "Role").value = "'Leave out"
    cell_of(first, "Rating", "Role").value = "'Describe"
    press(book, "ClusterAnalysis", "A1:D13", "2")
    run_again(book, "S")
    run_again(book, "Cluster Analysis")
    assert [groups_in(sheet) for sheet in list(book.sheets)[1:]] == [BY_BEHAVIOUR] * 3 + [BY_INCOME] and alerts == []


def test_run_again_names_a_mistyped_cell_and_says_when_there_is_no_report(press, run_again, open_book, alerts):
    book = open_book({"S": MIXED_UNITS})
    run_again(book, "S")
    assert "no report" in alerts.pop()
    cell = cell_of(press(book, "ClusterAnalysis", "A1:D13", "2"), "Visits", "Role")
    cell.value = "'Claster"
    run_again(book, "Cluster Analysis")
    assert cell.address.replace("$", "") in alerts[0] and len(book.sheets) == 3


def test_run_again_takes_a_moved_table_and_remembers_it(press, run_again, open_book, alerts):
    book = open_book({"S": MIXED_UNITS})
    press(book, "ClusterAnalysis", "A1:D13", "2")
    book.sheets[0].name = "Renamed"
    with pytest.raises(SystemExit, match="table moved"):
        run_again(book, "Cluster Analysis")
    name = tuple(map(ord, book.name))
    macros.rerun(name, tuple(b"Cluster Analysis"), (name, 1, (2, 2, 1, 1)))
    run_again(book, "Renamed")
    assert groups_in(book.sheets["Cluster Analysis (2)"]) == BY_BEHAVIOUR and alerts == []


def test_the_size_limits_can_count_a_column(press, windows, open_book, alerts):
    # The one heavy stop fills a cluster, although it lies among the others.
    rows = [["Stop", "Km", "Größe"], ["A", 1, 50], ["B", 2, 10], ["C", 3, 10], ["D", 20, 10], ["E", 21, 20]]
    windows.choose(size_by="Größe", max_size="50")
    assert groups_in(press(open_book({"S": rows}), "ClusterAnalysis", "A1:C6", "2"), 5) == [{0}, {1, 2, 3, 4}]
    assert alerts == []


@pytest.mark.parametrize(
    ("choice", "groups"), [("Fill with zero", [{0, 1, 5}, {2, 3, 4}]), ("Use what is there", [{0, 1}, {2, 3, 4, 5}])]
)
def test_a_blank_can_be_zero_or_unknown(press, windows, open_book, choice, groups):
    windows.choose(missing=choice, scale="None")
    report = press(open_book({"Shops": [*SHOPS, ["Gum", 15, None]]}), "ClusterAnalysis", "A1:C7", "2")
    assert groups_in(report, 6) == groups


def test_the_settings_can_say_that_the_first_row_is_the_header(press, open_book):
    book = open_book({"S": [[7], [1], [2], [20]], "Options": [["k", 2], ["header", True]]})
    assert press(book, "RunWithSettings", "A1:A4", "Options!A1:B2").range("B2:B5").value == [1, 1, 2, None]


def test_classic_gives_the_old_layout(press, windows, open_book):
    windows.choose(classic=True)
    report = press(open_book({"Shops": SHOPS}), "ClusterAnalysis", "A1:C6", "2")
    assert report.range("A1:B1").value == ["Row Title", "Centroid"] and len(report.book.sheets) == 2


def test_places_from_the_ribbon_cross_the_date_line(press, windows, open_book):
    windows.choose(geo=True)
    rows = [["Latitude", "Longitude"], [-17, 179], [-17.1, -179], [-17.2, 170], [-17.3, 171]]
    first, second, third, fourth = press(open_book({"S": rows}), "ClusterAnalysis", "A1:B5", "2").range("B2:B5").value
    assert first == second != third == fourth


@pytest.mark.parametrize(
    ("cells", "words"), [("H1:I2", "no options in H1:I2"), ("A1:C6", "two columns"), ("A1:A2,B1:B2", "one block")]
)
def test_a_wrong_settings_range_is_explained(press, open_book, alerts, cells, words):
    press(open_book({"Shops": SHOPS}), "RunWithSettings", "A1:C6", cells)
    assert len(alerts) == 1 and words in alerts[0]


@pytest.mark.parametrize("rows_at_once", [100, 5_000])
def test_assign_new_rows(press, open_book, alerts, monkeypatch, rows_at_once):
    monkeypatch.setattr("kmeans_xl.excel.reports._ROWS_AT_ONCE", rows_at_once)
    book = open_book({"Shops": SHOPS, "New": [["Shop", "Spend", "Visits"], ["Gum", 19, 23], ["Hazel", 3, 0]]})
    press(book, "AssignNewRows", "A1:C6", "A1:A1")
    assert "holds no model" in alerts.pop()
    press(book, "ClusterAnalysis", "A1:C6", "2")
    assigned = press(book, "AssignNewRows", "New!A1:C3", "'Cluster Analysis'!F9:F9")
    assert assigned.range("A2:B3").value == [["Gum", 1], ["Hazel", 2]] and alerts == []


@pytest.mark.parametrize(("says", "answers", "has_shops"), [(YES, ["A1:C6", "2"], True), (NO, [], False)])
def test_step_through(press, open_book, alerts, says, answers, has_shops):
    lesson = press(open_book({"Shops": SHOPS}), "StepThrough", *answers, says=[says])
    assert lesson.name == "Step Through" and alerts == []
    assert any("Cedar" in row for row in lesson.range("A1:Z60").value) == has_shops


def test_the_automation_entry_shows_nothing_and_hands_its_problem_to_the_vba(windows, follow, open_book, alerts):
    book = open_book({"Shops": [[*row, None, *more] for row, more in zip(SHOPS, [["k", 5]] + [[]] * 5, strict=True)]})
    windows.book.name = book.name
    windows.run("KMeansAnalyze", windows.range("A1:C6"), 2.0, windows.range("E1:F1"))
    follow(windows, book)
    assert book.sheets["Cluster Analysis"].range("B2:B6").value == SHOP_CLUSTERS
    windows.run("KMeansAnalyze", windows.range("A1:C6"), 9.0)
    with pytest.raises(SystemExit, match="distinct rows"):
        follow(windows, book)
    assert alerts == []


@pytest.mark.parametrize(("check", "broken"), [("AppleScript", False), ("AppleScript", True), (doctor.ANALYSIS, True)])
def test_the_self_test_reports_each_step(mac, follow, open_book, alerts, monkeypatch, check, broken):
    checks = [doctor.Check(check, not broken, "It is missing.", "Install it.")]
    monkeypatch.setattr("kmeans_xl.excel.self_test.doctor", lambda folder: checks)
    mac.press("SelfTest")
    book = open_book({"Sheet1": mac.vba.sheet(1).value("A1:F7")}, name="scratch.xlsx")
    book_name = ",".join(str(ord(letter)) for letter in mac.vba.workbook.name)
    script, parameters = mac.world.scripts.pop()
    mac.world.scripts.append((script, parameters.replace(book_name, ",".join(map(str, b"scratch.xlsx")))))
    follow(mac, book)
    passed = 2 if check == doctor.ANALYSIS else 6  # what crashed the doctor's process is not tried again
    results = [result for result in book.sheets[0].range("E2:E9").value if result]
    assert results == ["OK"] * passed + ["FAILED" if broken else "OK"]
    assert alerts[0].startswith(f"These steps failed:\n\n{check}\n\nInstall it." if broken else "All 7 steps passed")
