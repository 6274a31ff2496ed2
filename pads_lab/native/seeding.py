"""Seeds the generators behind `random` and `np.random`: Python's two, and the two that numba keeps for each thread."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numba import _helperlib


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed all four, and afterwards give the caller its own sequences back."""
    python, numpy = random.getstate(), np.random.get_state()
    compiled = [(address, _helperlib.rnd_get_state(address)) for address in _compiled_generators()]
    words = random.Random(f"Python {seed}")  # not the sequence of `random.Random(seed)`, which a run draws from
    random.seed(words.getrandbits(64))
    np.random.seed(words.getrandbits(32))
    seed_compiled(f"numba {seed}")
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)
        for address, state in compiled:
            _helperlib.rnd_set_state(address, state)


def seed_compiled(seed: str) -> None:
    """Seed the two that compiled code draws from on this thread."""
    words = random.Random(seed)
    for address in _compiled_generators():
        _helperlib.rnd_seed(address, words.getrandbits(32))


def python_generators() -> object:
    """A value that changes with each draw from Python's two, which all threads share."""
    _, key, position, *_ = np.random.get_state()
    return random.getstate(), np.asarray(key).tobytes(), position


def _compiled_generators() -> tuple[int, int]:
    return _helperlib.rnd_get_py_state_ptr(), _helperlib.rnd_get_np_state_ptr()
