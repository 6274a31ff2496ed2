"""Reports as single HTML files that work offline.

A page is a template in `templates/` that extends `base.html.j2`, is given a `title` and fills the block `content`.
`macros.html.j2` has `table(Table)` and `figure(Figure, caption)`. Every value is escaped.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2

from pads_lab.report.style import as_data_url
from pads_lab.report.table import Table
from pads_lab.report.text import printable


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pads_lab.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(data_url=as_data_url, printable=printable)
    return environment


def render_page(template: str, title: str, **values: Any) -> str:
    return _environment().get_template(template).render(title=title, **values)


def render_summary(scope: str, tables: Sequence[Table], verdict: Sequence[str], notes: Sequence[str]) -> str:
    """What `console.print_report` prints, as a piece of HTML for a notebook."""
    return render_page("summary.html.j2", "", scope=scope, tables=tables, verdict=verdict, notes=notes)
