# Greedy as if every shipment had to teleport.
_target_: pads_lab.search.construct.lazy_greedy.LazyGreedy
