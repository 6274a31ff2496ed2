"""Checks that the contest format and OR-Library share: both number their intersections from 1."""

from itertools import islice

import numpy as np

from pads_lab.formats.text.integers import Integers
from pads_lab.formats.text.source import Source
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.validation import MAX_INTERSECTIONS, MAX_ROADS, MAX_SHIPMENTS, MAX_SITES

COUNTS = (
    ("intersections", 2, MAX_INTERSECTIONS),
    ("roads", 1, MAX_ROADS),
    ("sites", 1, MAX_SITES),
    ("shipments", 1, MAX_SHIPMENTS),
)


def require_counts(numbers: Integers, how_many: int) -> None:
    """Refuse a header whose first counts are out of range, without reading any further."""
    for index, (word, (what, low, high)) in enumerate(zip(islice(numbers.words(), how_many), COUNTS, strict=False)):
        digits = word.lstrip("+-")
        if not (word.isascii() and digits.isdigit() and len(word) <= min(30, len(digits) + 1)):
            return  # reading the values says what is wrong with it
        if not low <= int(word) <= high:
            limit = f"over the limit of {high}" if int(word) > high else f"below the minimum of {low}"
            raise numbers.error(index, f"the header's count of {word} {what} is {limit}")


def screen_header(head: Source) -> None:
    """Refuse oversized counts from a long file's first lines. The last word there may be cut, so it is left out."""
    numbers = Integers(head)
    whole = len(list(islice(numbers.words(), 5))) - 1
    require_counts(numbers, max(0, min(whole, 2 if numbers.first_line_count() == 3 else 4)))


def section(numbers: Integers, start: int, rows: int, table: str, columns: list[tuple[str, int]]) -> Int64s:
    """The rows that begin at number `start`. Each column is a name and its highest value; the lowest is 1."""
    width = len(columns)
    block = numbers.values[start : start + rows * width].reshape(rows, width)
    if block.min() < 1 or any(block[:, column].max() > high for column, (_, high) in enumerate(columns)):
        index = int(np.argmax((block < 1) | (block > [high for _, high in columns])))
        (what, high), value = columns[index % width], block.flat[index]
        hint = "; intersections are numbered from 1, not from 0" if what == "intersection" and value == 0 else ""
        cause = f"{what} {value} is out of range: it must be from 1 to {high}{hint}"
        raise numbers.error(start + index, f"{table} {index // width + 1}: {cause}")
    return block
