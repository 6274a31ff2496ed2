# Chooses pads from one end of a long, thin network to the other, by dynamic programming.
chains:
  _target_: pads_lab.search.engines.methods.chains.Chains
  window: 64
