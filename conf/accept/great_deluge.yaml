# Stays below a level that falls linearly.
_target_: pads_lab.search.accept.great_deluge.GreatDeluge
height: 0.0
decay: 0.0
space:
  height: {low: 0.0, high: 0.1}
