# Random sites, while they fit.
_target_: pads_lab.search.construct.random.Random
