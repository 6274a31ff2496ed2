# Stays below a level that falls fast at first.
_target_: pads_lab.search.accept.great_deluge.GreatDeluge
height: 0.0
decay: 5.0
space:
  height: {low: 0.0, high: 0.1}
  decay: {low: 0.5, high: 20.0, log: true}
