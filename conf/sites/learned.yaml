# Favours sites that lately came close to being opened.
_target_: pads_lab.search.sites.learned.Learned
focus: 1.0
space:
  focus: {low: 0.05, high: 10.0, log: true}
