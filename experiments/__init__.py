"""Benchmarks, each run as `python -m pads_lab.experiments.NAME`. They print Markdown tables."""


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*titles: str, names: int = 1) -> None:
    """The first `names` columns hold words, and the rest numbers."""
    print_row(*titles)
    print_row(*["---"] * names, *["---:"] * (len(titles) - names))
