# A full table of distances from sites to the ends of shipments.
_target_: pads_lab.oracles.dense.DenseOracle
work_megabytes: 640
