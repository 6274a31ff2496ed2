"""The verbs that look after recorded runs: `merge`, `forget`, `show` and `reproduce`."""

from pads_lab.api.results.forgetting import Forgotten, forget
from pads_lab.api.results.merging import Merged, merge
from pads_lab.api.results.reproducing import Reproduced, reproduce
from pads_lab.api.results.showing import Shown, show

__all__ = ["Forgotten", "Merged", "Reproduced", "Shown", "forget", "merge", "reproduce", "show"]
