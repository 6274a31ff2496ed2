"""An instance as a program gets it, and whether that is still the same problem."""

from typing import NamedTuple

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.fitting import fit_contest
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.instance import Instance


class Fit(NamedTuple):
    """`instance` is what the contest format holds, and `changes` say how it differs.

    With `is_exact`, every answer has the same score on it as on the original.
    """

    instance: Instance
    changes: tuple[str, ...]
    is_exact: bool

    def require_exact(self) -> None:
        if not self.is_exact:
            raise InputError(
                f"the contest format cannot hold {self.instance.name} exactly: {'; '.join(self.changes)}. With "
                "`inexact: true` (+algo.inexact=true), a program reads that version and is scored on the true one"
            )


def fit(instance: Instance) -> Fit:
    changes: list[str] = []
    fitted = fit_contest(instance, changes.append)
    if free := int((instance.costs == 0).sum()):
        changes.append(f"existing pads ({free}) are sites of cost 0, which count only if the answer lists them")
    pairs = (instance.lengths, fitted.lengths), (instance.weights, fitted.weights)
    is_scaled = all(np.array_equal(_reduced(given), _reduced(written)) for given, written in pairs)
    return Fit(fitted, tuple(changes), is_scaled and not instance.padding)


def _reduced(values: Int64s) -> Int64s:
    """The same for any multiple of the values."""
    return values // max(1, int(np.gcd.reduce(values)))
