"""`list`: the options of every config group, the user's own included."""

import json
import shutil
import textwrap
from pathlib import Path

from pads_lab.cli.arguments import parse_arguments
from pads_lab.lab.config.folders import GROUPS, PACKAGED
from pads_lab.lab.config.overrides import find_folders, unknown

USAGE = """
usage: pads-lab list [GROUP] [--json] [results=FOLDER]

Shows what can be plugged in: each option of each group, with the comment that opens its YAML file.
Choose one with GROUP=OPTION. Tuned algorithms are found in the results folder.

  --json            print {group: {option: description}}
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["[GROUP]"], flags=["--json"])
    if parsed.files and parsed.files[0] not in GROUPS:
        raise unknown("group", parsed.files[0], GROUPS)
    folders = find_folders(parsed.overrides, parsed.config_dirs)
    groups = {
        group: {name: _description(file) for name, file in sorted(folders.options(group).items())}
        for group in parsed.files or GROUPS
    }
    sections = (_section(group, options) for group, options in groups.items() if options)
    print(json.dumps(groups) if parsed.flags else "\n\n".join(sections))
    return 0


def _description(file: Path) -> str:
    """The file's opening comment, and its path if it is the user's."""
    words = []
    for line in file.read_text(encoding="utf-8-sig", errors="replace").splitlines():
        if not line.startswith("#"):
            break
        if "@package" not in line:
            words.append(line.lstrip("# "))
    return " ".join(words if file.is_relative_to(PACKAGED) else [*words, f"({file})"])


def _section(group: str, options: dict[str, str]) -> str:
    column = 4 + max(16, *map(len, options))
    width = max(shutil.get_terminal_size((120, 0)).columns - column, 30)
    lines = [group]
    for name, description in options.items():
        text = textwrap.wrap(description, width, break_long_words=False, break_on_hyphens=False)
        lines.append((f"  {name}".ljust(column) + f"\n{' ' * column}".join(text)).rstrip())
    return "\n".join(lines)
