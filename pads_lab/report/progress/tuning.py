"""How far `tune` has got: a bar for each stage."""

from contextlib import ExitStack

from pads_lab.report.progress.bar import Bar, say

_UNITS = {
    "default": "runs of the default",
    "trials": "trials",
    "final": "runs of the finalists",
    "test": "runs on the test instances",
    "ablation": "runs of the ablation",
}


class TuneProgress(ExitStack):
    """A context manager, to be called as `lab.tuning.evaluation.Progress`."""

    _stage: str | None = None

    def __call__(self, stage: str, done: int, total: int, remark: str) -> None:
        if stage != self._stage:
            self.close()
            self._stage, self._bar = stage, self.enter_context(Bar(_UNITS.get(stage, f"runs of the {stage}"), total))
        if " failed " in remark:
            say(remark)
        self._bar.update(done, "" if " failed " in remark else remark, total)

    def close(self) -> None:
        """End the present bar."""
        self._stage = None
        super().close()
