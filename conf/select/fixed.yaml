# Chooses operators by their weights.
_target_: pads_lab.search.select.fixed.Fixed
