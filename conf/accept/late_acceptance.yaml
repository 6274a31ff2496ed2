# Compares with the value some iterations ago.
_target_: pads_lab.search.accept.late_acceptance.LateAcceptance
length: 1000
space:
  length: {low: 10, high: 20000, log: true}
