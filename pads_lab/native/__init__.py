"""What compiled code is built from: one decorator, its cache, structs, vectors and the clock."""
