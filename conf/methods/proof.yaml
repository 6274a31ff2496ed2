# Tightens the bound by branching, and ends the run once its answer is proven optimal.
proof:
  _target_: pads_lab.search.engines.methods.proof.Proof
