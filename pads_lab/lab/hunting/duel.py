"""Two variants on the same instances and seeds."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future

import numpy as np

from pads_lab.errors import InputError, PadsError, PluginError
from pads_lab.lab.build import build_limits
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.planning.suites import Entry
from pads_lab.lab.planning.variants import Resolved
from pads_lab.lab.runner import Runner
from pads_lab.lab.store.store import Row
from pads_lab.problem.arrays import Float64s

PURPOSE = "hunt"  # these instances are picked for their result, so their runs must stay out of leaderboards


class Duel:
    """Measures what the first variant loses to the second. Runs that are recorded already are not made again.

    Attributes:
        failures: Why each pair that gave no result failed.
    """

    def __init__(self, runner: Runner, first: Resolved, second: Resolved, on_pair: Callable[[], None]) -> None:
        self._runner, self._on_pair = runner, on_pair
        self._variants = [(variant, build_limits(variant.cfg)) for variant in (first, second)]
        self._checked = self._measured = False
        self.failures: list[str] = []

    def losses(self, kinds: Sequence[Entry], seeds: Sequence[int]) -> Float64s:
        """Run a pair for each kind, with its seed picking the instance and seeding both searches.

        Returns:
            The second variant's score minus the first's, or NaN where the generator or a run failed.

        Raises:
            PadsError: If no pair at all has given a result so far.
        """
        pairs = [self._submit(kind, seed) for kind, seed in zip(kinds, seeds, strict=True)]
        losses = np.array([self._loss(pair) for pair in pairs])
        self._measured |= not np.isnan(losses).all()
        if not self._measured:
            raise pairs[0] if isinstance(pairs[0], PadsError) else PadsError(self.failures[0])
        return losses

    def _submit(self, kind: Entry, seed: int) -> list[Future[Row]] | PadsError:
        (instance,) = instance_configs({"suite": {"instances": [kind | {"seed": seed}]}})
        try:
            specs = [
                self._runner.spec(algorithm, instance, seed, limits, cfg.threads, PURPOSE, name, command)
                for (cfg, algorithm, name, command), limits in self._variants
            ]
        except (InputError, PluginError) as error:  # ranges that are each valid may not fit together
            return error
        if not self._checked:
            self._runner.check([spec for spec in specs if not self._runner.finished([spec])])
            self._checked = True
        return self._runner.submit_all(specs)

    def _loss(self, pair: list[Future[Row]] | PadsError) -> float:
        if isinstance(pair, PadsError):
            rows, causes = [], [str(pair)]
        else:
            rows = [future.result() for future in pair]
            causes = [_cause(row) for row in rows if row["status"] != "ok"]
        self.failures += causes[:1]
        self._on_pair()
        return math.nan if causes else float(rows[1]["score"] - rows[0]["score"])


def _cause(row: Row) -> str:
    """Without the traceback, which `pads-lab show` prints."""
    return f"{row['algo']} failed on {row['instance']} (run {row['run_id']}): " + row["error"].split("\n\n")[0]
