"""What the results of these verbs share: lines of text that read the same in a terminal and a notebook."""

import html
from dataclasses import dataclass

from pads_lab.report.text import printable


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """`lines` is what the command line prints."""

    lines: tuple[str, ...]

    def __str__(self) -> str:
        return "\n".join(map(printable, self.lines))

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{html.escape(str(self))}</pre>'
