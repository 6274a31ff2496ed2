"""Until lab/planning imports these from `units`."""

from pads_lab.formats.units import parse_budget, scaled_budget

__all__ = ["parse_budget", "scaled_budget"]
