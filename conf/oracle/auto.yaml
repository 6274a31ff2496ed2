# Dense where its table is cheap, otherwise sparse.
_target_: pads_lab.oracles.auto.AutoOracle
cache_megabytes: 1024
