# Keeps only moves that are no worse.
_target_: pads_lab.search.accept.improving.Improving
