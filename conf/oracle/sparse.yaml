# No table: rows are found on demand and kept in a bounded cache.
_target_: pads_lab.oracles.sparse.SparseOracle
cache_megabytes: 1024
