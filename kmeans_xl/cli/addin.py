"""The commands that look after the installation."""

from kmeans_xl.cli import FAULT, terminal


def version() -> None:
    from importlib import metadata

    terminal.say(f"kmeans-xl {metadata.version('kmeans-xl')}")


def install(directory: str | None = None) -> None:
    from kmeans_xl.excel import setup

    for line in setup.install(directory):
        terminal.say(line)


def uninstall(directory: str | None = None) -> None:
    from kmeans_xl.excel import setup

    for line in setup.uninstall(directory):
        terminal.say(line)


def doctor(directory: str | None = None, report: bool = False) -> int:
    from kmeans_xl.excel import setup
    from kmeans_xl.excel.bug_report import bug_report

    checks = setup.doctor(directory)
    if report:
        for line in bug_report(checks):
            terminal.say(line)
    else:
        for check in checks:
            terminal.say(f"{check.mark}  {check.name}: {check.detail}")
            if not check.ok:
                terminal.say(f"      {check.remedy}")
    return 0 if all(check.ok for check in checks) else FAULT
