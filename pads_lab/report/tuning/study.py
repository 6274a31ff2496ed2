"""The report of a study, or of one study a family: a page, and a summary for the terminal."""

from collections import Counter
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from pads_lab.report.console import drawn
from pads_lab.report.page import render_page
from pads_lab.report.table import Table
from pads_lab.report.text import counted, printable
from pads_lab.report.tuning import figures as tuning_figures
from pads_lab.report.tuning.tables import study_tables
from pads_lab.report.tuning.verdict import Record


def scope(record: Record) -> str:
    states = Counter(trial["state"] for trial in record["trials"])
    runs = sum(trial["runs"] for trial in record["trials"])
    return (
        f"Study {record['study']} in {record['storage']}: {counted(len(record['trials']), 'trial')}, "
        f"{states['dropped']} dropped early and {states['failed']} failed. They made {runs:,} of "
        f"{len(record['trials']) * record['runs_a_trial']:,} possible runs of {record['limit']}."
    )


def study_page(record: Record) -> str:
    rated = any(trial["merit"] is not None for trial in record["trials"])
    wanted = {"history": rated, "slices": rated, "importance": record["importance"], "ablation": record["ablation"]}
    figures = {name: getattr(tuning_figures, name)(record) for name, possible in wanted.items() if possible}
    values = {"record": record, "scope": scope(record), "tables": study_tables(record), "figures": figures}
    return render_page("tuning.html.j2", f"Tuning {record['algo']}", **values)


def families_page(records: Sequence[Record], transfer: Table) -> str:
    title = f"Tuning {records[0]['algo']} for each family"
    return render_page("tuning_families.html.j2", title, records=records, transfer=transfer)


def show_study(record: Record) -> None:
    tables = study_tables(record)
    print(printable(scope(record)))
    for key in ("settings", "test"):
        if key in tables:
            show_table(tables[key])
    print(f"\n{printable(record['verdict'])}\n")


def show_table(table: Table) -> None:
    console = Console(highlight=False)
    console.width = console.width if console.is_terminal else 10_000
    console.print(Text(f"\n{table.title}", "bold"), drawn(table), sep="\n")
    if table.caption:
        console.print(Text(printable(table.caption), "dim"))
