"""Walks the parsed VBA."""

import dataclasses
import re

from kmeans_xl.excel.build import SOURCES
from tests.excel.vba_host import modules


def walk(node):
    """The node and everything below it."""
    if isinstance(node, list | tuple):
        for item in node:
            yield from walk(item)
    elif dataclasses.is_dataclass(node):
        yield node
        for field in dataclasses.fields(node):
            yield from walk(getattr(node, field.name))


def our_procedures(add_in, system):
    """(module name, procedure) for all the VBA that we wrote and that this system can reach."""
    ours = set(re.findall(r"(?:Sub|Function) (\w+)\(", (SOURCES / "XlwingsBridge.cls").read_text()))
    if system == "Mac":
        ours.remove("XLPyCommand")  # only xlwings' DLL loader calls it
    for name, module in modules(add_in, system).items():
        for procedure in module.procedures:
            if name != "XlwingsBridge" or procedure.name in ours:
                yield name, procedure
