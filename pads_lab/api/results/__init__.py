"""The verbs that look after recorded runs: `merge`, `forget` and `show`."""

from pads_lab.api.results.forgetting import Forgotten, forget
from pads_lab.api.results.merging import Merged, merge
from pads_lab.api.results.showing import Shown, show

__all__ = ["Forgotten", "Merged", "Shown", "forget", "merge", "show"]
