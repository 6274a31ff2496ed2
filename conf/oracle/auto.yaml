# Dense where the table is small, or fits in cache_megabytes and is worth its time; otherwise sparse.
_target_: pads_lab.oracles.auto.AutoOracle
cache_megabytes: 1024
