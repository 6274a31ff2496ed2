"""Fills the pages that MkDocs generates: the API from its docstrings, the options from conf/, and the notebook."""

import base64
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from pydoc import locate

import pads_lab
from pads_lab import plugin
from pads_lab.lab.config.folders import PACKAGED

RESULTS = (
    "pads_lab.api.comparing.Comparison",
    "pads_lab.api.hunting.Hunt",
    "pads_lab.api.ranking.Leaderboard",
    "pads_lab.api.tuning.Tuned",
    "pads_lab.api.tuning.TunedFamilies",
    "pads_lab.api.tables.AnswerTables",
)


def on_page_markdown(markdown: str, **_: object) -> str:
    makers = {"api": api, "options": options, "notebook": notebook}
    return re.sub(r"<!-- generated: (\w+) -->", lambda match: "\n\n".join(makers[match[1]]()), markdown)


def api() -> Iterator[str]:
    for module in (pads_lab, plugin):
        yield f"## `{module.__name__}`"
        for name in (name for name in module.__all__ if name != "NONE"):
            member, label = getattr(module, name), f"{{heading: {name}, toc_label: {name}}}"
            yield f"::: {member.__module__}.{member.__name__}" + f"\n    options: {label}" * (member.__name__ != name)
    yield "## What the verbs return"
    yield from (f"::: {name}" for name in RESULTS)


def options() -> Iterator[str]:
    for group in sorted(path for path in PACKAGED.iterdir() if any(path.glob("*.yaml")) and path.name != "suite"):
        yield f"## `{group.name}=`"
        for file in sorted(group.glob("*.yaml")):
            text = file.read_text()
            yield f"### {file.stem}\n\n```yaml\n{text}```"
            if target := re.search(r"_target_: (pads_lab\.\S+)", text):
                yield f"```text\n{inspect.getdoc(locate(target[1]))}\n```"


def notebook() -> Iterator[str]:
    from nbconvert import MarkdownExporter

    text, resources = MarkdownExporter().from_filename(str(Path(__file__).with_name("notebook.ipynb")))
    for name, picture in resources["outputs"].items():
        text = text.replace(f"({name})", f"(data:image/png;base64,{base64.b64encode(picture).decode()})")
    yield text.partition("\n")[2]
