"""What Excel's compiler and ribbon loader would refuse, and the interpreter lets through."""

import re
import shutil
from collections import Counter
from pathlib import Path

import pytest
import xlwings
from lxml import etree
from pyopenvba import ExcelFile
from pyopenvba.apps.excel._bridge import _by_lower_case
from pyopenvba.interpreter import _ast
from pyopenvba.interpreter._inventory import members_of
from pyopenvba.interpreter._runtime import _load_intrinsics
from pyvbaanalysis import ConditionalCompilationEnvironment, analyze_office_file

from kmeans_xl.excel.build import SOURCES
from kmeans_xl.excel.request import Choices
from kmeans_xl.options import OPTIONS
from tests.excel.vba_host import SYSTEMS, modules
from tests.excel.vba_tree import our_procedures, walk

# From section 3.3.5.2 of [MS-VBAL]: the reserved words that look like ordinary names.
RESERVED = re.compile(
    "abs|any|array|attribute|call|case|circle|close|const|currency|date|debug|decimal|double|each|empty|end|"
    "erase|event|fix|friend|get|global|in|input|int|integer|is|len|let|like|lock|long|loop|me|mod|new|next|"
    "null|on|open|option|optional|preserve|print|private|public|put|resume|return|scale|seek|select|set|sgn|"
    "shared|single|spc|static|stop|string|sub|tab|to|type|unlock|until|variant|wend|write"
)
SIGNATURES = {
    ("button", "onAction"): [],
    ("dropDown", "onAction"): ["String", "Integer"],
    ("dropDown", "getSelectedItemIndex"): ["Variant"],
    ("checkBox", "onAction"): ["Boolean"],
    ("checkBox", "getPressed"): ["Variant"],
    ("editBox", "onChange"): ["String"],
    ("editBox", "getText"): ["Variant"],
}


@pytest.fixture(params=list(SYSTEMS))
def system(request):
    return request.param


@pytest.fixture
def project(add_ins, system):
    return modules(add_ins["Windows"], system)


@pytest.fixture(scope="module")
def controls():
    return [node for node in etree.parse(SOURCES / "customUI.xml").iter() if node.get("tag")]


def declared_in(nodes):
    names = {node.name.lower(): node.declared for node in walk(nodes) if isinstance(node, _ast.VarDecl | _ast.Param)}
    constants = [node for node in walk(nodes) if isinstance(node, _ast.ConstDecl)]
    return names | {name.lower(): declared for node in constants for name, declared, _ in node.names}


def members(module, public_only):
    parts = [*module.procedures, *module.constants, *module.variables]
    parts = [part for part in parts if part.scope == "public" or not public_only]
    procedures = {part.name.lower(): part for part in parts if isinstance(part, _ast.Procedure)}
    return procedures | declared_in([part for part in parts if not isinstance(part, _ast.Procedure)])


def visible_from(project, name):
    shared = [members(module, public_only=True) for module in project.values() if module.kind == "standard"]
    return {k: v for names in [*shared, members(project[name], public_only=False)] for k, v in names.items()}


def problems_in(add_in, system):
    constants = {"VBA7": True, "Win32": True, "Win64": True, "Mac": False} | SYSTEMS[system]
    by_module = analyze_office_file(add_in, conditional_compilation=ConditionalCompilationEnvironment(constants))
    return [(name, problem) for name, problems in by_module.items() for problem in problems]


def edited_copy(add_in, folder, module, edit):
    copy = Path(shutil.copy(add_in, folder))
    with ExcelFile(copy) as book:
        book.set_module(module, edit(book.get_module(module)))
        book.save()
    return copy


def test_a_static_analyser_finds_no_fault(add_ins, system, tmp_path):
    # With Option Explicit it would also notice a constant that was left out of the bridge.
    strict = edited_copy(
        add_ins["Windows"], tmp_path, "XlwingsBridge", lambda code: code.replace("#Const", "Option Explicit\r\n#Const")
    )
    problems = [
        problem.message for _, problem in problems_in(strict, system) if problem.severity.value != "information"
    ]
    # The analyser does not know the Mac's AppleScriptTask, and xlwings' ToMacPath is empty on Windows.
    excused = "'AppleScriptTask'" if system == "Mac" else "'ToMacPath' has no return assignment"
    assert [problem for problem in problems if excused not in problem] == []


def test_the_analyser_sees_only_the_branch_of_its_system(add_ins, tmp_path):
    spoilt = edited_copy(
        add_ins["Windows"], tmp_path, "KMeansLauncher", lambda code: code.replace("CollectLog", "Oops")
    )
    assert ["Oops" in str(problems_in(spoilt, system)) for system in ("Windows", "Mac")] == [False, True]


def test_the_bridge_holds_only_what_is_used_and_all_that_it_uses(add_ins):
    """Unused code that writes files or imports modules alarms antivirus programs."""
    defined, used = set(), set()
    for system in SYSTEMS:
        project = modules(add_ins["Windows"], system)
        bridge = project["XlwingsBridge"]
        defined |= {part.name.lower() for part in [*bridge.procedures, *bridge.declares]}
        for procedure in (procedure for module in project.values() for procedure in module.procedures):
            names = {node.name.lower() for node in walk(procedure.body) if isinstance(node, _ast.Name | _ast.Member)}
            used |= names - {procedure.name.lower()}
    assert defined - used == set()
    with ExcelFile(Path(xlwings.__file__).with_name("quickstart_addin_ribbon.xlam")) as template:
        offered = re.findall(r"(?m)^(?:\w+ )?(?:Sub|Function) (\w+)", template.get_module("xlwings"))
    assert len(offered) > 30 and {name.lower() for name in offered} & used - defined == set()


def test_nothing_runs_as_the_add_in_opens_or_shows_its_sheet(project):
    for module in project.values():
        assert not re.search(r"(?i)Workbook_Open|Auto_Open|IsAddin|VBProject|For Output", module.source)


def test_every_name_is_declared_and_none_is_reserved(project, add_ins, system):
    built_in = {*_load_intrinsics(), *_by_lower_case(), *members_of("Global", "excel"), "err"}
    for name, procedure in our_procedures(add_ins["Windows"], system):
        own = declared_in([procedure.params, procedure.body])
        used = {node.name.lower().rstrip("$") for node in walk(procedure.body) if isinstance(node, _ast.Name)}
        assert used - built_in - own.keys() - visible_from(project, name).keys() == set(), procedure.name
        assert not any(map(RESERVED.fullmatch, [procedure.name.lower(), *own])), procedure.name
        assert name == "XlwingsBridge" or project[name].option_explicit


def test_members_of_typed_variables_exist(project, add_ins, system):
    known = {name: members_of(name, "excel") for name in ("Range", "Worksheet", "Workbook", "Application")}
    known |= {"XlwingsBridge": members(project["XlwingsBridge"], public_only=True), "IRibbonControl": {"tag"}}
    known["ThisWorkbook"] = {*known["Workbook"], *members(project["ThisWorkbook"], public_only=True)}
    excel = {"application": "Application", "thisworkbook": "ThisWorkbook", "activeworkbook": "Workbook"}
    checked = 0
    for _, procedure in our_procedures(add_ins["Windows"], system):
        types = excel | declared_in([procedure.params, procedure.body])
        for node in walk(procedure.body):
            if isinstance(node, _ast.Member) and isinstance(node.target, _ast.Name):
                owner = types.get(node.target.name.lower())
                checked += owner in known
                assert owner not in known or node.name.lower() in known[owner], (procedure.name, node.name)
    assert checked > 30


def test_a_variable_passed_by_reference_has_the_type_of_its_parameter(project, add_ins, system):
    checked = 0
    for name, procedure in our_procedures(add_ins["Windows"], system):
        types, callable_here = declared_in([procedure.params, procedure.body]), visible_from(project, name)
        for call in (node for node in walk(procedure.body) if isinstance(node, _ast.CallStmt | _ast.Index)):
            target = call.callee if isinstance(call, _ast.CallStmt) else call.target
            callee = callable_here.get(target.name.lower()) if isinstance(target, _ast.Name) else None
            if not isinstance(callee, _ast.Procedure):
                continue
            assert sum(not param.optional for param in callee.params) <= len(call.args) <= len(callee.params)
            for argument, param in zip(call.args, callee.params, strict=False):
                if isinstance(argument.value, _ast.Name) and not param.by_val and param.declared != "Variant":
                    checked += 1
                    assert types[argument.value.name.lower()] == param.declared, (procedure.name, param.name)
    assert checked > 5


def test_no_two_public_names_or_modules_clash(project):
    standard = [module for module in project.values() if module.kind == "standard"]
    names = [name for module in standard for name in members(module, public_only=True)]
    assert Counter(names + [name.lower() for name in project]).most_common(1)[0][1] == 1
    for module in project.values():
        assert len({procedure.name.lower() for procedure in module.procedures}) == len(module.procedures)


def test_what_starts_programs_is_in_a_class_where_no_formula_or_shape_can_call_it(project):
    bridge = project["XlwingsBridge"]
    assert bridge.attributes["VB_PredeclaredId"] == bridge.attributes["VB_Exposed"] == "False"
    # The compiler refuses a class with public constants or declarations.
    assert not re.search(r"(?m)^\s*(Public Const|Public Declare|Declare) ", bridge.source)
    for module in project.values():
        assert module is bridge or not re.search(r"\b(Declare|Shell|CreateObject|AppleScriptTask)\b", module.source)


def test_every_callback_names_a_sub_with_the_right_signature(project, controls):
    for control in controls:
        kind = etree.QName(control).localname
        callbacks = {name: value for name, value in control.items() if re.match("on[A-Z]|get[A-Z]", name)}
        assert {(kind, name) for name in callbacks} == {key for key in SIGNATURES if key[0] == kind}
        for name, value in callbacks.items():
            module, sub = value.split(".")
            procedure = members(project[module], public_only=True)[sub.lower()]
            assert procedure.kind == "sub" and not any(param.by_val for param in procedure.params)
            assert [param.declared for param in procedure.params] == ["IRibbonControl", *SIGNATURES[kind, name]]


def test_the_callback_for_loading_has_the_right_signature(project):
    module, sub = etree.parse(SOURCES / "customUI.xml").getroot().get("onLoad").split(".")
    assert [param.declared for param in members(project[module], public_only=True)[sub.lower()].params] == ["IRibbonUI"]


def test_every_control_has_tips_and_a_key_of_its_own(controls):
    assert all(control.get("screentip") and control.get("supertip") for control in controls)
    assert len({control.attrib["keytip"] for control in controls}) == len(controls)


def test_every_button_has_an_icon_and_a_public_macro(project, controls):
    buttons = [control for control in controls if control.tag.endswith("button")]
    assert all(button.get("imageMso") for button in buttons)
    macros = {procedure.name for procedure in project["KMeansMacros"].procedures}
    assert macros == {f"KMeans{button.get('tag')}" for button in buttons} | {"KMeansAnalyze"}


def test_python_reads_the_choices_in_the_order_of_the_ribbon(controls):
    choices = {int(control.get("tag")): control for control in controls if control.get("tag").isdigit()}
    names = [choices[tag].get("id").removeprefix("kmeans_") for tag in range(1, len(choices) + 1)]
    assert [*names, "first_tab"] == [name.removeprefix("no_") for name in Choices._fields]
    constants = dict(re.findall(r"Const (\w+) As Long = (\d+)", (SOURCES / "KMeansRibbon.bas").read_text()))
    assert int(constants.pop("CHOICE_COUNT")) == len(choices)
    assert [f"{names[int(tag) - 1].upper()}_CHOICE" for tag in constants.values()] == list(constants)
    for control in choices.values():
        name = control.get("id").removeprefix("kmeans_")
        if len(control) and name != "first_column":
            values = [item.get("id").removeprefix(f"{name}_") for item in control]
            assert [value for value in values if value != "open"] == list(OPTIONS[name].choices)
            sent = [Choices(**{name: position}).options("").get(name) for position in range(len(values))]
            assert sent == [None, *values[1:]]
