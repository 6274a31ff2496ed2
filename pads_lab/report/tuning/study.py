"""The report of a study, or of one study a family: a page, and a summary for a terminal or a notebook."""

import io
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pads_lab.report.console import open_console, print_report
from pads_lab.report.page import render_page, render_summary
from pads_lab.report.table import Table
from pads_lab.report.text import counted
from pads_lab.report.tuning import figures as tuning_figures
from pads_lab.report.tuning.tables import study_tables
from pads_lab.report.tuning.verdict import Record


def scope(record: Record) -> str:
    states = Counter(trial["state"] for trial in record["trials"])
    runs = sum(trial["runs"] for trial in record["trials"])
    return (
        f"Study {record['study']} in {record['storage']}: {counted(len(record['trials']), 'trial')}, "
        f"{states['pruned']} pruned and {states['failed']} failed. They made {runs:,} of "
        f"{len(record['trials']) * record['runs_a_trial']:,} possible runs of {record['limit']}."
    )


def study_page(record: Record) -> str:
    rated = any(trial["value"] is not None for trial in record["trials"])
    wanted = {"history": rated, "slices": rated, "importance": record["importance"], "ablation": record["ablation"]}
    figures = {name: getattr(tuning_figures, name)(record) for name, possible in wanted.items() if possible}
    values = {"record": record, "scope": scope(record), "tables": study_tables(record), "figures": figures}
    return render_page("tuning.html.j2", f"Tuning {record['algo']}", **values)


def families_page(records: Sequence[Record], transfer: Table) -> str:
    title = f"Tuning {records[0]['algo']} for each family"
    return render_page("tuning_families.html.j2", title, records=records, transfer=transfer)


class Summary(NamedTuple):
    """What a terminal and a notebook show."""

    scope: str
    tables: Sequence[Table]
    verdict: Sequence[str]

    @classmethod
    def of_study(cls, record: Record) -> "Summary":
        tables = study_tables(record)
        return cls(scope(record), [tables[key] for key in ("settings", "test") if key in tables], [record["verdict"]])

    @classmethod
    def of_families(cls, records: Sequence[Record], transfer: Table) -> "Summary":
        heading = f"Tuned {records[0]['algo']} for each of {counted(len(records), 'family', 'families')}."
        return cls(heading, [transfer], [record["verdict"] for record in records])

    def show(self, file: io.StringIO | None = None) -> None:
        print_report(open_console(file), *self, notes=())

    def text(self) -> str:
        self.show(file := io.StringIO())
        return file.getvalue().rstrip()

    def html(self) -> str:
        return render_summary(*self, notes=())
