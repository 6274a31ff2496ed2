# Opens everything, then closes the weakest pads.
_target_: pads_lab.search.construct.greedy_drop.GreedyDrop
