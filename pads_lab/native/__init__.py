"""What compiled code is built from. No other folder touches numba's insides."""
