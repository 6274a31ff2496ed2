# Opens the site with the highest gain per cost.
_target_: pads_lab.search.construct.greedy.Greedy
