"""Files that are a stream of whole numbers: the contest format, OR-Library and answers."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.source import Source, counted, quoted
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.validation import MAX_INTERSECTIONS, MAX_ROADS, MAX_SHIPMENTS, MAX_SITES

_PLAIN = b"0123456789 \t\n"
_SEPARATORS = str.maketrans(',;"\v\f', "     ")
_CHUNK = 2**20

COUNTS = (
    ("intersections", 2, MAX_INTERSECTIONS),
    ("roads", 1, MAX_ROADS),
    ("sites", 1, MAX_SITES),
    ("shipments", 1, MAX_SHIPMENTS),
)


class Integers:
    """The numbers of a file. Where each one stands is worked out only when an error needs its line."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._plain = source.text.isascii() and not source.text.encode().translate(None, _PLAIN)
        # Line feeds survive the cleaning, so a line's number is the same in both texts.
        self._clean = source if self._plain else Source(source.name, self._uncommented.translate(_SEPARATORS))

    @cached_property
    def _uncommented(self) -> str:
        return re.sub(r"\Asep=.\n|#[^\n]*", lambda match: "\n" * match[0].count("\n"), self.source.text)

    @cached_property
    def values(self) -> Int64s:
        text = self._clean.text
        if not self._plain and (bad := re.search(r"[^0-9 \t\n+-]|[+-](?![0-9])|[0-9][+-]", text)):
            line = self._clean.line_at(bad.start())
            raise self.source.error(line, f"{quoted(self._word_at(bad.start()))} is not a whole number")
        if not text or text.isspace():
            raise self.source.error(1, "the file is empty" if not self.source.text.strip() else "there are no numbers")
        values = np.fromstring(text, dtype=np.int64, sep=" ")
        limits = np.iinfo(np.int64)
        if values.max() == limits.max or values.min() == limits.min:  # NumPy saturates where a number overflows
            index = int(np.argmax((values == limits.max) | (values == limits.min)))
            raise self.error(index, f"{quoted(self._word_at(self._offset(index)))} is out of range: too many digits")
        return values

    def words(self) -> Iterator[str]:
        return (match.group() for match in re.finditer(r"\S+", self._clean.text))

    def first_line_count(self) -> int:
        """How many numbers the first line holds, counting no further than ten."""
        return len(next(self._clean.lines(), (1, ""))[1].split(maxsplit=9))

    def line(self, index: int) -> int:
        """The line of the number with this index, from 0."""
        return self._clean.line_at(self._offset(index))

    def error(self, index: int, cause: str) -> InputError:
        return self.source.error(self.line(index), cause)

    def require_layout(self, sections: Sequence[tuple[str, int, int]]) -> None:
        """Refuse too few or too many numbers. A section is its rows' name, their count and the numbers in each."""
        found, expected = len(self.values), sum(rows * width for _, rows, width in sections)
        if found == expected:
            return
        if found > expected:
            self._refuse_grouped_digits()
            cause = f"{counted(found - expected, 'extra number')} after the last {sections[-1][0]}"
        else:
            row = found
            for what, rows, width in sections:
                if row < rows * width:
                    place = f"{what} {row // width + 1} of {rows}" if what != "header" else "the header"
                    break
                row -= rows * width
            cause = f"the file is cut off: it ends {'in' if row % width else 'before'} {place}"
        raise self.error(min(expected, found - 1), cause + self._odd_line(sections))

    def _refuse_grouped_digits(self) -> None:
        """A comma between digits, on a line that separates numbers otherwise, is probably part of one number."""
        for line, text in Source(self.source.name, self._uncommented).lines() if "," in self.source.text else ():
            words = re.split(r"[\s;]+", text.strip(" \t;"))
            if len(words) > 1 and (word := next((w for w in words if re.search(r"\d,\d", w)), None)):
                raise self.source.error(line, f"{quoted(word)} is not a whole number: write it without a comma")

    def _odd_line(self, sections: Sequence[tuple[str, int, int]]) -> str:
        """Where a file that starts with one row a line first stops doing so, which is likely the real fault."""
        rows = ((what, width) for what, count, width in sections for _ in range(count))
        for row, ((what, width), (line, text)) in enumerate(zip(rows, self._clean.lines(), strict=False)):
            if (count := len(text.split(maxsplit=99))) != width:
                return f" (line {line} has {count} where a {what} has {width} numbers)" if row else ""
        return ""

    def _offset(self, index: int) -> int:
        text, start = self._clean.text, 0
        while True:  # whole chunks are skipped by counting, which is far quicker than matching
            gap = re.compile(r"\s|\Z").search(text, min(start + _CHUNK, len(text)))
            end = gap.start() if gap else len(text)
            if (count := len(text[start:end].split())) > index or end == len(text):
                break
            index, start = index - count, end
        match = next(islice(re.compile(r"\S+").finditer(text, start), index, None), None)
        return match.start() if match else len(text)

    def _word_at(self, offset: int) -> str:
        text = self._clean.text
        before = re.split(r"[ \t\n]", text[max(0, offset - 40) : offset])[-1]
        return before + re.split(r"[ \t\n]", text[offset : offset + 41])[0]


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
