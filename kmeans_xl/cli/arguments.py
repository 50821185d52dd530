"""The commands and their flags. Values stay text here: `Options` checks them, as it does for every door."""

import argparse
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn

from kmeans_xl.errors import InputError
from kmeans_xl.messages import SEGMENT, as_typed, nearest_name
from kmeans_xl.options import OPTIONS, READ_OPTIONS, SEGMENT_DEFAULTS, OptionSpec
from kmeans_xl.options.spec import Topic

FILE_HELP = "a workbook (.xlsx, .xlsm, .xlsb, .xls, .ods) or a CSV or text file"
EXAMPLES = """examples:
  kmeans-xl demo
  kmeans-xl segment customers.xlsx
  kmeans-xl cluster customers.csv -k 4 --scale zscore --exclude Age
  kmeans-xl segment --help"""


class Parser(argparse.ArgumentParser):
    """Reports a mistake as every other mistake is reported, and keeps only the flags that were given."""

    def __init__(self, **settings: Any) -> None:
        # No abbreviations: a script that relied on one would break when a flag is added.
        super().__init__(
            allow_abbrev=False,
            argument_default=argparse.SUPPRESS,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            **settings,
        )

    def error(self, message: str) -> NoReturn:
        message = message.replace("the following arguments are required:", "missing")
        message = re.sub(r"argument (-[\w-]+)\S*: expected one argument", r"\1 needs a value", message)
        message = re.sub(r"argument (\S+): ignored explicit argument .*", r"\1 takes no value", message)
        raise InputError(f"{message}. See {self.prog} --help.")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        flags, unknown = super().parse_known_args(args, namespace)
        if unknown and unknown[0].startswith("-"):
            self.error(_unknown("flag", unknown[0].partition("=")[0], self._option_string_actions))
        if unknown and unknown[0].isdigit():
            self.error(f"{unknown[0]} belongs to no flag. For the number of clusters, write -k {unknown[0]}")
        if unknown:
            self.error(
                f"{unknown[0]!r} belongs to no flag. Put quotes round a name that has spaces, "
                "and repeat the flag for each column"
            )
        return flags, []


def parse(argv: Sequence[str]) -> dict[str, Any]:
    """The flags that were given, by their Python names, and under "run" the `module:function` to call."""
    parser = build_parser()
    if argv and not argv[0].startswith("-") and argv[0] not in COMMANDS:
        if "." in argv[0]:
            parser.error(f"The command comes first: kmeans-xl segment {argv[0]}")
        parser.error(_unknown("command", argv[0], COMMANDS))
    flags = vars(parser.parse_args(_respelt(argv) or ["--help"]))
    if "run" not in flags:
        parser.error("missing COMMAND")
    if flags["run"] in ("jobs:cluster", "jobs:segment") and "file" not in flags:
        # In `--geo FILE` and `--geo LAT LON FILE`, the flag has taken the file for a name.
        if len(flags.get("geo", ())) % 2 == 0:
            raise InputError(f"missing FILE. See kmeans-xl {argv[0]} --help.")
        flags["file"] = flags["geo"].pop()
    if "geo" in flags:
        flags["geo"] = flags["geo"] or True
    if flags.get("label_column", "auto").lower() in ("none", "(none)", ""):
        flags["label_column"] = None
    return flags


def build_parser() -> Parser:
    parser = Parser(prog="kmeans-xl", description="K-means clustering for people who work in Excel.", epilog=EXAMPLES)
    parser.add_argument("--version", action="store_const", dest="run", const="addin:version", help="show the version")
    adder = parser.add_subparsers(title="commands", metavar="COMMAND", prog="kmeans-xl")
    for name, (module, usage, summary, add_flags) in COMMANDS.items():
        sentence = f"{summary[0].upper()}{summary[1:]}."
        command = adder.add_parser(name, usage=f"%(prog)s {usage}", help=summary, description=sentence)
        command.set_defaults(run=f"{module}:{name}")
        add_flags(command)
    return parser


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def can_be_turned_off(name: str) -> bool:
    """Whether the switch has a --no- form: it needs one unless it is off in every command."""
    return name in SEGMENT_DEFAULTS or name in READ_OPTIONS


def _cluster(parser: Parser, defaults: Mapping[str, Any]) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help=FILE_HELP)
    output = _output(parser, "clusters")
    _json(output)
    output.add_argument("--save-model", metavar="MODEL", help="save the clusters as JSON, for predict")
    _reading(parser)
    groups = {topic: parser.add_argument_group(topic) for topic in (Topic.ROWS, Topic.COLUMNS, Topic.METHOD)}
    for topic, group in (groups | {Topic.OUTPUT: output}).items():
        _add_flags(group, (name for name, spec in OPTIONS.items() if spec.topic == topic), defaults)


def _rerun(parser: Parser) -> None:
    parser.add_argument("file", metavar="BOOK", help="a workbook that holds a report and its table")
    parser.add_argument("--sheet", metavar="NAME", help="the report (default: the latest)")
    output = _output(parser, "clusters-2")
    _json(output)
    output.add_argument("--save-model", metavar="MODEL", help="save the clusters as JSON, for predict")


def _predict(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model that segment, cluster or rerun saved")
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    _json(_output(parser, "clusters"))
    _reading(parser)


def _teach(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="a small table (default: ten example points)")
    parser.add_argument("-k", "--k", help="how many clusters (default: 3)")
    parser.add_argument("--seed", metavar="N", help="the seed of the first memberships")
    _output(parser, "step-through")
    _reading(parser)
    _add_flags(parser.add_argument_group("which two columns"), ("columns", "exclude", "label_column"), {})


def _demo(parser: Parser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", help="default: demo-clusters.xlsx")


def _folder(parser: Parser) -> None:
    parser.add_argument("--dir", dest="directory", metavar="FOLDER", help="a folder other than Excel's start-up folder")


def _doctor(parser: Parser) -> None:
    _folder(parser)
    parser.add_argument("--report", action="store_true", help="print text for a bug report, with no personal paths")


# Each command's module, usage, summary and flags.
COMMANDS: dict[str, tuple[str, str, str, Callable[[Parser], None]]] = {
    "segment": (
        "jobs",
        "FILE [-k K] [flags]",
        "prepare a table, cluster it, and add a report and Cluster Data",
        partial(_cluster, defaults=SEGMENT_DEFAULTS),
    ),
    "cluster": (
        "jobs",
        "FILE [-k K] [flags]",
        "cluster the numbers as they are and add a report sheet",
        partial(_cluster, defaults={}),
    ),
    "rerun": ("jobs", "BOOK [flags]", "run again as the cells of a report now say", _rerun),
    "predict": ("jobs", "MODEL FILE [flags]", "assign new rows to saved clusters", _predict),
    "teach": ("jobs", "[FILE] [-k K] [flags]", "build a sheet that steps through k-means", _teach),
    "demo": ("jobs", "[-o OUT]", "make a report from invented data", _demo),
    "install": ("addin", "[--dir FOLDER]", "put the add-in in Excel", _folder),
    "uninstall": ("addin", "[--dir FOLDER]", "take the add-in out of Excel", _folder),
    "doctor": ("addin", "[--dir FOLDER] [--report]", "check the add-in's set-up and say what to mend", _doctor),
}


def _add_flags(group: argparse._ArgumentGroup, names: Iterable[str], defaults: Mapping[str, Any]) -> None:
    """`defaults` are the command's own."""
    for name in names:
        spec = OPTIONS.get(name) or READ_OPTIONS[name]
        flags = ("-k", "--k") if name == "k" else (flag_of(name),)
        add = partial(group.add_argument, *flags, help=_help(name, spec, defaults))
        if not spec.value:
            add(action=argparse.BooleanOptionalAction if can_be_turned_off(name) else "store_true")
        elif name == "geo":  # alone, or with two names
            add(action="extend", nargs="*", metavar=spec.value)
        else:
            add(action="append" if spec.repeats else "store", metavar=spec.value)


def _help(name: str, spec: OptionSpec, defaults: Mapping[str, Any]) -> str:
    text = f"{spec.help}: {', '.join(spec.choices)}" if spec.choices else spec.help
    if spec.repeats and name != "geo":
        text += "; repeat for each"
    default = defaults.get(name, spec.default)
    if spec.automatic and defaults.get("prepare") == "auto":
        default = "decided for you"
    elif isinstance(default, bool):
        default = "yes" if default else None
    return text if default in (None, ()) else f"{text} (default: {as_typed(default)})"


def _reading(parser: Parser) -> None:
    _add_flags(parser.add_argument_group(Topic.SOURCE), READ_OPTIONS, {})


def _output(parser: Parser, suffix: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group(Topic.OUTPUT)
    group.add_argument("-o", "--output", metavar="OUT", help=f"default: NAME-{suffix}.xlsx, beside FILE")
    group.add_argument("--in-place", action="store_true", help="add the new sheets to FILE itself")
    return group


def _json(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--json",
        dest="as_json",
        action="store_true",
        help="print one JSON object; write a workbook only with -o or --in-place",
    )


def _unknown(kind: str, word: str, known: Iterable[str]) -> str:
    spellings = {name.lstrip("-"): name for name in known}
    close = nearest_name(word.lstrip("-"), spellings)
    return f"There is no {kind} {word}" + (f"; the nearest is {spellings[close]}" if close else "")


def _respelt(argv: Sequence[str]) -> list[str]:
    """Accept --max_iter, --header no, and values such as -1,2;3,4 that argparse would take for flags."""
    words: list[str] = []
    for word in argv:
        if flag := re.match(r"--\w[\w-]*(?==|$)", word):
            words.append(flag[0].replace("_", "-") + word[flag.end() :])
        elif re.match(r"-[\d.]", word) and words and re.fullmatch(r"-k|--\w[\w-]*", words[-1]):
            words[-1] += f"={word}"
        elif words[-1:] == ["--header"] and word.lower() in ("true", "yes", "false", "no"):
            words[-1] = "--header" if word.lower() in ("true", "yes") else "--no-header"
        else:
            words.append(word)
    return words


def as_flags(options: Mapping[str, object]) -> str:
    """A note's remedy as flags that can be pasted into a shell."""
    off = (name for name, value in options.items() if value is False and not can_be_turned_off(name))
    dropped = [f"drop {_flag(name)}" for name in off]
    added = [word for option in options.items() if option != SEGMENT for word in _words(*option)]
    command = ["use kmeans-xl segment"] * (SEGMENT in options.items())
    return " and ".join([*command, *dropped, *([f"add {' '.join(added)}"] if added else [])])


def _flag(name: str) -> str:
    return "-k" if name == "k" else flag_of(name)


def _words(name: str, value: object) -> list[str]:
    if isinstance(value, bool):
        return [_flag(name)] if value else [_flag(f"no_{name}")] if can_be_turned_off(name) else []
    if value is ...:
        return [f"{_flag(name)} with your choice"]
    values = value if isinstance(value, tuple) else (value,)
    return [_flag(name) + ("=" if str(each).startswith("-") else " ") + _quoted(each) for each in values]


def _quoted(value: object) -> str:
    text = str(value)
    if re.fullmatch(r"[\w-]+", text):
        return text
    if not re.search(r'["$`%!\\]', text):
        return f'"{text}"'
    # No quotes keep these characters as text in both cmd.exe and PowerShell.
    return "NAME" if sys.platform == "win32" else shlex.quote(text)
