# Keeps every move.
_target_: pads_lab.search.accept.always.Always
