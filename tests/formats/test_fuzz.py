"""Damaged files are read or refused, and never crash. Set PADS_LAB_FUZZ_ROUNDS for a longer run."""

import contextlib
import gzip
import io
import lzma
import os
import random
import re

import pytest

from pads_lab.errors import InputError
from pads_lab.formats.answer import read_answer
from pads_lab.formats.contest import write_contest
from pads_lab.formats.fitting import fit_contest
from pads_lab.formats.read import read_instance
from tests.formats.samples import ORLIB, TABLES, TNTP, read
from tests.reference import EXAMPLE

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("PADS_LAB_FUZZ_ROUNDS", "400"))
MARKS = [bytes([byte]) for byte in b" \t\n\r,;:.#~\"'-+<>e|\0\x0b\x1c\x85\xa0\xff"]
WORDS = "0 1 2 7 -1 1.5 1,5 0.0 1e-320 1e-17 1e11 1e15 1e999 nan inf Origin é ² \u0664 \ufeff \u2028"
PIECES = [
    *MARKS,
    *(word.encode() for word in WORDS.split(" ")),
    b"9" * 15,
    b"9" * 19,
    b"9" * 5000,
    b"0" * 5000,
    b"\xff\xfe",
]
SAMPLES = {
    "contest": {"a.txt": EXAMPLE},
    "gzip": {"a.gz": gzip.compress(EXAMPLE.encode(), mtime=0)},
    "xz": {"a.xz": lzma.compress(EXAMPLE.encode())},
    "orlib": {"p.txt": ORLIB},
    "tntp": TNTP,
    "tables": TABLES,
}


def damaged(content, rng):
    data = content if isinstance(content, bytes) else content.encode()
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(data))
        number = rng.choice([*re.finditer(rb"[\d.]+", data), re.match(b"", data)])
        start, end = rng.choice([number.span(), number.span(), (start, start), (start, start + rng.randint(1, 12))])
        data = data[:start] + rng.choice([*PIECES, b"", data[rng.randint(0, start) : start]]) + data[end:]
    return data


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_damaged_file_is_refused_by_name_or_read_and_converted(tmp_path, sample):
    rng, files = random.Random(sample), SAMPLES[sample]
    for _ in range(ROUNDS):
        name = rng.choice(list(files))
        try:
            instance, _ = read(tmp_path, files | {name: damaged(files[name], rng)})
        except InputError as error:
            assert str(tmp_path) in str(error)
        else:
            with contextlib.suppress(InputError):  # a connector may be lengthened past the limit
                read_instance(io.StringIO(write_contest(fit_contest(instance, lambda note: None, shipments=50))))


def test_a_damaged_contest_file_that_is_read_holds_the_numbers_that_python_sees():
    rng = random.Random(0)
    for _ in range(5 * ROUNDS):
        data = damaged(EXAMPLE, rng)
        with contextlib.suppress(InputError):
            instance = read_instance(io.BytesIO(data))
            seen = re.findall(
                rb"-?\d+", re.sub(rb"#(?:(?!\xe2\x80\xa8)[^\r\n])*", b"", data).replace(b"\xef\xbb\xbf", b"")
            )
            assert write_contest(instance).encode().split() == [word.lstrip(b"-0") or b"0" for word in seen]


@pytest.mark.parametrize("answer", ["3\n1\n2\n5\n", '{"sites": [1, 2]}'])
def test_a_damaged_answer_is_refused_or_a_list_of_numbers(answer):
    rng = random.Random(0)
    for _ in range(ROUNDS):
        with contextlib.suppress(InputError):
            assert all(type(site) is int for site in read_answer(io.BytesIO(damaged(answer, rng))))
