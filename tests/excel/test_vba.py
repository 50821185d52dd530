"""The add-in's VBA, run in an interpreter. One test fails if the others leave any branch unexecuted."""

import multiprocessing
import re
import shlex
from concurrent.futures import ProcessPoolExecutor

import pytest
from pyopenvba.interpreter import _ast
from pyopenvba.interpreter._values import NOTHING, VBAErrorValue, VBAInt

from kmeans_xl.excel import macros
from tests.excel.conftest import INTERPRETERS
from tests.excel.vba_host import CANCEL, NO, YES, Desktop, modules, to_vba
from tests.excel.vba_tree import our_procedures, walk

DEFAULTS = (0,) * 10 + ((),) * 3
VALUE_ERROR, NA_ERROR = VBAErrorValue(2015), VBAErrorValue(2042)
FUNCTIONS = "KMEANS KMEANS_CENTROIDS KMEANS_TABLE KMEANS_ELBOW KMEANS_BEST_K KMEANS_PREDICT KMEANS_NOTES".split()  # noqa: SIM905


def place(desktop, *areas, sheet=1):
    return (tuple(map(ord, desktop.book.name)), sheet, *areas)


def cluster(desktop, k="3"):
    desktop.press("ClusterAnalysis", desktop.range("B2:D9"), k)


def test_the_button_offers_the_selection_and_sends_the_range_and_k(desktop):
    desktop.range("C3:E7").vba_get("Select")
    cluster(desktop)
    assert [offered for _, offered in desktop.application.questions] == ["$C$3:$E$7", "auto"]
    assert desktop.calls == [("cluster", (place(desktop, (2, 2, 8, 3)), (3,), DEFAULTS))]
    assert desktop.messages == []


def test_the_selection_is_offered_in_the_users_style_of_address(desktop):
    desktop.application.reference_style = -4150
    desktop.range("C3:E7").vba_get("Select")
    desktop.press("FindK", False)
    assert desktop.application.questions[0][1] == "R3C3:R7C5"


def test_classic_is_offered_a_number_for_k(desktop):
    desktop.choose(classic=True)
    cluster(desktop)
    assert desktop.application.questions[1][1] == "3"


@pytest.mark.parametrize(("typed", "sent"), [("", ()), (" Auto ", (0,)), ("2 - 8", (2, 8)), ("012", (12,))])
def test_k_as_people_type_it(desktop, typed, sent):
    cluster(desktop, typed)
    assert desktop.calls[0][1][1] == sent


@pytest.mark.parametrize("typed", ["0", "2.5", "-3", "three", "2-4-6", "3 4", "99999999999", '3"); x("'])
def test_a_bad_k_gives_one_message_and_starts_nothing(desktop, typed):
    cluster(desktop, typed)
    assert desktop.messages == [f"k must be a whole number, 1 or more, or a range such as 2-8, not {typed}."]
    assert desktop.calls == []


@pytest.mark.parametrize(
    ("button", "questions"),
    [("ClusterAnalysis", 2), ("FindK", 1), ("RunWithSettings", 2), ("AssignNewRows", 2), ("StepThrough", 2)],
)
def test_cancel_at_any_question_does_nothing(desktop, button, questions):
    says = [YES] if button == "StepThrough" else []
    for answered in range(questions):
        desktop.press(button, *[desktop.range("A1:B5")] * answered, False, says=says)
    assert desktop.calls == []
    assert len(desktop.messages) == questions * len(says)
    assert desktop.application.status_bar is False


@pytest.mark.parametrize(
    ("macro", "answers", "job", "second"),
    [
        ("KMeansClusterAnalysis", ["4"], "cluster", (4,)),
        ("KMeansFindK", [], "cluster", (0,)),
        ("KMeansRunWithSettings", ["H1:I3"], "repeat", (1, 8, 3, 2)),
        ("KMeansAssignNewRows", ["H1:I3"], "assign", (1, 8, 3, 2)),
        ("KMeansStepThrough", ["2"], "teach", (2,)),
    ],
)
def test_each_public_macro_starts_its_job(desktop, macro, answers, job, second):
    desktop.application.answers = [desktop.range(a) if ":" in a else a for a in ["A1:B5", *answers]]
    desktop.vba.answer_dialogs(YES)
    desktop.run(macro)
    second = place(desktop, second) if len(second) == 4 else second
    assert desktop.calls == [(job, (place(desktop, (1, 1, 5, 2)), second, DEFAULTS))]


def test_run_again_asks_nothing_and_names_the_sheet_in_front(desktop):
    desktop.add_sheet("Edited")
    desktop.run("KMeansRunAgain")
    assert desktop.calls == [("rerun", (place(desktop)[0], tuple(b"Edited"), ()))]
    assert desktop.application.questions == desktop.messages == []


@pytest.mark.parametrize("cancels", [False, True])
def test_run_again_asks_for_a_table_that_has_moved(desktop, monkeypatch, cancels):
    def input_box(*arguments):
        vars(desktop.world).update(exit_code=0, log="")
        return False if cancels else desktop.range("C2:D9")

    monkeypatch.setattr(desktop.application.vba_member("InputBox"), "getter", input_box)
    moved = {"exit_code": 1, "log": macros._ASK_FOR_THE_TABLE + "\n"}
    vars(desktop.world).update(moved if desktop.system == "Windows" else {})
    desktop.press("RunAgain")
    if desktop.system == "Mac":
        vars(desktop.world).update(moved)
        desktop.run("CleanUp")
    sent = [(), place(desktop, (2, 3, 8, 2))][: 2 - cancels]
    assert desktop.calls == [("rerun", (place(desktop)[0], tuple(b"Sheet1"), data)) for data in sent]
    assert desktop.messages == []


def test_step_through_offers_an_example_and_makes_a_workbook_if_none_is_open(desktop):
    desktop.press("StepThrough", says=[CANCEL])
    desktop.press("StepThrough", says=[NO])
    assert desktop.calls == [("teach_example", (place(desktop)[0],))]
    desktop.application.active_book, desktop.application.status_bar = None, False
    desktop.press("StepThrough", says=[NO])
    assert bytes(desktop.calls[1][1][0]).decode() == desktop.vba.workbook.name != desktop.book.name


def test_without_a_workbook_the_button_mentions_protected_view(desktop):
    desktop.application.active_book = None
    desktop.press("FindK")
    assert len(desktop.messages) == 1 and "Enable Editing" in desktop.messages[0]


def test_a_selection_that_is_no_range_or_too_long_is_not_offered(desktop, monkeypatch):
    monkeypatch.setattr(desktop.range("A1").vba_member("AddressLocal"), "getter", lambda *_: "$A$1," * 60)
    desktop.press("FindK", False)
    monkeypatch.setattr(desktop.application.vba_member("Selection"), "getter", lambda _: NOTHING)
    desktop.press("FindK", False)
    assert [offered for _, offered in desktop.application.questions] == ["", ""]


def test_a_range_on_another_sheet_of_another_workbook_with_two_areas(desktop):
    other = desktop.vba.add_workbook()
    other.name = "Ventes été 売.xlsx"
    sheets = other.vba_get("Worksheets")
    second = sheets.vba_get("Add", named={"After": sheets.vba_get("Item", [1])})
    desktop.vba.activate_workbook(desktop.book)
    desktop.press("FindK", second.vba_get("Range", ["A1:A9,C:D"]))
    assert desktop.calls[0][1][0] == (tuple(map(ord, other.name)), 2, (1, 1, 9, 1), (1, 3, 1048576, 2))


def test_too_many_areas_are_refused_before_the_command_line_overflows(desktop):
    desktop.press("FindK", desktop.range(",".join(f"A{row}" for row in range(1, 103, 2))))
    assert "Visible rows only" in desktop.messages[0] and desktop.calls == []


def test_choices_are_shown_back_and_sent(desktop):
    names = ["scale", "visible_only", "data_sheet", "min_size", "size_by"]
    assert [desktop.shown(name) for name in names] == [0, False, True, "", ""]
    desktop.choose(classic=True)
    desktop.choose(scale="Robust", visible_only=True, classic=False, data_sheet=False, min_size=" 025", size_by="売")
    assert [desktop.shown(name) for name in names] == [4, True, False, " 025", "売"]
    cluster(desktop)
    assert desktop.calls[0][1][2] == (0, 0, 0, 1, 0, 0, 4, 0, 0, 1, tuple(b"025"), (), (0x58F2,))


@pytest.mark.parametrize("typed", ["1-2", "=1+1", "ten"])
def test_a_bad_size_limit_is_quoted_as_typed(desktop, typed):
    desktop.choose(max_size=typed)
    cluster(desktop)
    assert desktop.messages[0].endswith(f"whole numbers or empty, not {typed}.") and desktop.calls == []


def test_the_automation_entry_asks_nothing_and_ignores_the_ribbon(desktop):
    desktop.choose(classic=True)
    assert desktop.run("KMeansAnalyze", desktop.range("A1:B5"), 3.0) == ""
    desktop.application.status_bar = False
    assert desktop.run("KMeansAnalyze", desktop.range("A1:B5"), "", desktop.range("H1:I2")) == ""
    data = place(desktop, (1, 1, 5, 2))
    assert desktop.calls == [("analyze", (data, (3,), ())), ("analyze", (data, (), place(desktop, (1, 8, 2, 2))))]
    assert desktop.messages == []


def test_the_automation_entry_returns_its_problem(desktop):
    assert desktop.run("KMeansAnalyze", desktop.range("A1:B5"), 2.5).startswith("k must be a whole number")
    assert "needs the range" in desktop.run("KMeansAnalyze", NOTHING)
    assert "is for macros" in desktop.function("KMeansAnalyze", desktop.range("A1:B5"), 2.0)
    assert desktop.messages == desktop.calls == []


def test_the_self_test_lays_out_its_example_in_a_new_workbook(desktop):
    desktop.run("KMeansSelfTest")
    scratch = desktop.vba.sheet(1)
    assert desktop.vba.workbook is not desktop.book
    assert [row[0] for row in scratch.value("B2:B7")] == [1, 2, 10, 11, 12, 30]
    ((job, (cells, folder)),) = desktop.calls
    assert (job, cells[1:], bytes(folder).decode()) == ("self_test", (1, (1, 1, 7, 2)), desktop.add_in.path)
    tried = [scratch.value(f"D{row}") for row in range(4, 11)]
    assert tried == [f"Worksheet function {name}" if desktop.system == "Windows" else None for name in FUNCTIONS]


def test_no_text_of_a_workbook_reaches_the_command_line_or_chooses_the_program(desktop):
    desktop.book.name, desktop.book.path = "k=3 $(budget) `q` %TEMP% & it's;|.xlsx", "/a;b;c;d;e;f/secret"
    desktop.vba.sheet(1).sheet.vba_set("Name", "notes.py")
    desktop.book.vba_get("Sheets").vba_get("Add").vba_set("Name", "kmeans_xl.conf")
    for row, key in enumerate(["INTERPRETER_WIN", "INTERPRETER_MAC", "PYTHONPATH", "CONDA PATH"], 1):
        desktop.vba.sheet("kmeans_xl.conf").set_value(f"A{row}", key)
        desktop.vba.sheet("kmeans_xl.conf").set_value(f"B{row}", "secret")
    cluster(desktop)
    (line,) = desktop.command_lines
    assert not re.search("budget|secret|notes|conf", line)
    assert desktop.messages == []


@pytest.mark.parametrize(("job", "numbers"), [("cluster", "print(1)"), ("x(); print", "1")])
def test_the_launcher_takes_no_code_from_a_caller(desktop, job, numbers):
    with pytest.raises(Exception, match="Only whole numbers"):
        desktop.run("StartPython", job, numbers)
    assert desktop.command_lines == []


def test_the_windows_command_line(windows):
    windows.application.status_bar = "The user's own text"
    cluster(windows)
    (line,) = windows.world.commands
    assert line.startswith(r"""C:\Windows\System32\cmd.exe /D /C C: & cd "C:\Zoë's tools\Scripts" & """)
    assert f' & "{INTERPRETERS["Windows"]}" -E -P -X utf8=0 -c "from kmeans_xl.excel import macros; ' in line
    assert '--wb="kmeans_xl.xlam"' in line and '--hwnd="4242"' in line
    assert windows.application.status_bar == "The user's own text"


def test_events_are_back_on_even_if_python_was_ended_while_they_were_off(windows, monkeypatch):
    def ended(world, *arguments):
        windows.application.enable_events = False
        return VBAInt(1, "Long")

    monkeypatch.setattr(windows.world.vba_member("Run"), "getter", ended)
    cluster(windows)
    assert windows.application.enable_events and "stopped unexpectedly" in windows.messages[0]


def test_the_mac_interpreter_survives_the_shell(mac):
    cluster(mac)
    ((script, parameters),) = mac.world.scripts
    search_path, interpreter, _, workbook, _, _ = parameters.split("|")
    assert (script, search_path, workbook) == ("kmeans_xl.applescript", ";", "kmeans_xl.xlam")
    assert shlex.split(interpreter) == [INTERPRETERS["Mac"], "-E", "-P"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"python_exists": False}, "Python is no longer at C:"),
        ({"may_start_programs": False}, "Security software"),
        (
            {"exit_code": 1, "log": "Traceback\n" + "x\n" * 900 + "ImportError: numpy"},
            "(?s)Self-test.*report it.*ImportError: numpy$",
        ),
        ({"exit_code": 1}, "stopped unexpectedly"),
        ({"exit_code": 1, "log": "The table has 2 rows."}, "^The table has 2 rows.$"),
        ({"exit_code": 1, "log": "First " + "word " * 180}, "^First word"),
    ],
)
def test_a_failure_on_windows_is_one_message_and_frees_the_status_bar(windows, fault, words):
    vars(windows.world).update(fault)
    cluster(windows)
    (message,) = windows.messages
    assert re.search(words, message) and len(message) < 1000
    assert windows.application.status_bar is False


@pytest.mark.parametrize(
    ("fault", "words"),
    [({"script_exists": False}, "run the installer again"), ({"log": "sh: python: not found"}, "not found")],
)
def test_a_failure_to_start_on_a_mac_is_one_message(mac, fault, words):
    vars(mac.world).update(fault)
    cluster(mac)
    assert len(mac.messages) == 1 and words in mac.messages[0]
    assert mac.application.status_bar is False


def test_an_unforeseen_error_on_a_mac_is_one_message(mac, monkeypatch):
    monkeypatch.setattr(mac.application.vba_member("Path"), "getter", lambda _: "")
    cluster(mac)
    assert len(mac.messages) == 1 and mac.messages[0].startswith("Excel could not start Python")


def test_a_second_click_on_a_mac_asks_first(mac):
    cluster(mac)
    mac.press("FindK", mac.range("A1:B5"), says=[NO])
    assert "has not finished" in mac.run("KMeansAnalyze", mac.range("A1:B5"))
    assert len(mac.calls) == 1
    mac.press("FindK", mac.range("A1:B5"), says=[YES])
    assert len(mac.calls) == 2


def test_on_a_mac_the_next_click_shows_why_python_could_not_answer(mac):
    cluster(mac)
    mac.world.log, mac.world.log_deleted = "macOS did not let Python control Excel.", False
    cluster(mac)
    assert mac.messages == ["The last analysis stopped. macOS did not let Python control Excel."]
    assert mac.application.status_bar is False and mac.world.log_deleted and len(mac.calls) == 1


def test_letters_that_the_log_cannot_hold_are_spelt_back(desktop):
    vars(desktop.world).update(exit_code=1, log=r"No \u58f2\u4e0a or \uff21 in C:\users.")
    assert desktop.run("KMeansAnalyze", desktop.range("A1:B5")) == "No 売上 or \uff21 in C:\\users."


@pytest.mark.parametrize("log", ["", "Traceback: it broke"])
def test_when_python_ends_on_a_mac_its_log_is_shown_and_the_status_bar_freed(mac, log):
    cluster(mac)
    mac.world.log = log
    mac.run("CleanUp")
    assert [message.endswith(log) for message in mac.messages] == [True] * bool(log)
    assert mac.application.status_bar is False


def test_each_function_sends_its_arguments_then_the_corners(windows):
    windows.vba.sheet(1).set_value("B2:C3", 5.0)
    data, new, options = windows.range("B2:C3"), windows.range("C3"), to_vba([["seed", 1.0]])
    values = {id(data): ((5, 5), (5, 5)), id(new): 5, id(options): (("seed", 1),)}
    for name, arguments, new_corner in [
        *[(name, (data, 3.0, "zscore", options), None) for name in FUNCTIONS[:2] + FUNCTIONS[3:5]],
        ("KMEANS_TABLE", (data, 3.0, "anova", None, options), None),
        ("KMEANS_PREDICT", (new, data, 3.0, "zscore", options), ("Sheet1", 3, 3)),
        ("KMEANS_NOTES", (data, 3.0, "zscore", options, "anova", new), ("Sheet1", 3, 3)),
    ]:
        assert windows.function(name, *arguments) == 7
        sent = (*(values.get(id(argument), argument) for argument in arguments), ("Sheet1", 2, 2), new_corner)
        assert windows.world.udf_calls[-1] == ("kmeans_xl.excel.udfs", name, sent)
    windows.function("KMEANS_BEST_K", options)
    assert windows.world.udf_calls[-1][2] == ((("seed", 1),), *[None] * 5)


def test_one_server_serves_every_workbook(windows):
    windows.function("KMEANS", windows.range("A1:B5"), 2.0)
    windows.vba.add_workbook().path = r"D:\elsewhere"
    windows.function("KMEANS", windows.range("A1:B5"), 2.0)
    serve = "from kmeans_xl.excel.own_process import xw; xw.serve('$(CLSID)')"
    command = f'"{INTERPRETERS["Windows"]}" -E -P -c "{serve}"'
    assert windows.world.server_commands == [command, command]
    assert windows.world.libraries[-1] == r"C:\Zoë's tools\xlwings64-0.37.8.dll"


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ("B:C", "B1:C6"),
        ("3:4", "A3:C4"),
        ("B3:C900000", "B3:C6"),
        ("B3:D20", "B3:D20"),
        ("B50:C900000", "B50:C50"),
    ],
)
def test_whole_columns_and_rows_are_clipped_but_keep_their_start(windows, given, read):
    windows.vba.sheet(1).set_value("B3:C6", 1.0)
    assert windows.run("UsedPart", windows.range(given)).vba_get("Address", [False, False]) == read


def test_a_range_that_only_looks_whole_is_not_clipped(windows):
    windows.vba.sheet(1).set_value("KA1", 1.0)
    assert windows.run("UsedPart", windows.range("A1:IZ1")).vba_get("Count") == 260


def test_a_failure_is_a_real_error_value_and_the_notes_give_the_reason(windows):
    windows.world.udf = lambda name, arguments: False
    assert windows.function("KMEANS", windows.range("A1:B5"), 2.0) == VALUE_ERROR
    assert windows.function("KMEANS", windows.range("A1:A5,C1:C5"), 2.0) == VALUE_ERROR
    assert "HSTACK" in windows.function("KMEANS_NOTES", windows.range("A1:A5,C1:C5"), 2.0)
    windows.world.dll_exists = False
    assert windows.function("KMEANS", windows.range("A1:B5"), 2.0) == NA_ERROR
    assert "Could not load xlwings64" in windows.function("KMEANS_NOTES", windows.range("A1:B5"))


def test_the_function_wizard_does_not_start_python(windows):
    windows.application.in_wizard = True
    assert windows.function("KMEANS", windows.range("A1:B5"), 2.0) == NA_ERROR
    assert "Ctrl+Alt+F9" in windows.function("KMEANS_NOTES", windows.range("A1:B5"), 2.0)
    assert windows.world.server_commands == []


def test_on_a_mac_the_functions_say_that_they_need_windows(mac):
    answers = [mac.function(name, mac.range("A1:B5"), 2.0, 2.0) for name in FUNCTIONS]
    assert answers[:-1] == [NA_ERROR] * 6 and "Excel for Windows" in answers[-1]


def test_the_ribbon_loads_without_a_word(desktop):
    desktop.run("OnLoad", NOTHING)
    assert desktop.messages == [] and bool(desktop.application.described) == (desktop.system == "Windows")


def test_the_wizard_gets_its_descriptions_once_a_workbook_is_on_show(windows, add_ins):
    windows.application.active_book = None
    windows.run("OnLoad", NOTHING)
    assert windows.application.described == {}
    windows.application.active_book, windows.add_in.saved = windows.book, False
    windows.run("ThisWorkbook.waitingFor_WindowActivate", windows.book, NOTHING)
    assert windows.add_in.saved
    public = [p for p in modules(add_ins["Windows"], "Windows")["KMeansFunctions"].procedures if p.scope == "public"]
    assert [function.name for function in public] == FUNCTIONS
    for function in public:
        purpose, arguments = windows.application.described[f"'kmeans_xl.xlam'!{function.name}"]
        assert len(arguments) == len(function.params)
        assert all(0 < len(text) <= 255 for text in [purpose, *arguments])
        assert '"auto"' in arguments[[param.name for param in function.params].index("scaling")]


class CoverageRecorder:
    """A pytest plugin that gathers, for each system, what the tests' desktops executed."""

    def __init__(self):
        self.executed = {system: set() for system in INTERPRETERS}

    def pytest_runtest_teardown(self, item):
        for fixture in item.funcargs.values():
            if isinstance(fixture, Desktop):
                self.executed[fixture.system] |= fixture.executed


def run_the_other_tests():
    recorder = CoverageRecorder()
    pytest.main([__file__, "-q", "-p", "no:cacheprovider", "-k", "not every_statement"], plugins=[recorder])
    return recorder.executed


@pytest.fixture(scope="module")
def executed():
    """A run of its own, so that the answer does not depend on which tests were selected, or on their order."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(run_the_other_tests).result()


@pytest.mark.parametrize("system", INTERPRETERS)
def test_every_statement_and_branch_is_executed(system, add_ins, executed):
    wanted = set()
    for module, procedure in our_procedures(add_ins[system], system):
        for node in walk(procedure.body):
            if isinstance(node, _ast.If):
                wanted |= {(module, node.line, outcome) for outcome in range(len(node.branches) + 1)}
            elif isinstance(node, _ast.Stmt):
                wanted.add((module, node.line))
    assert len(wanted) > 200
    assert sorted(wanted - executed[system]) == []
