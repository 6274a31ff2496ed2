"""Programs in any language as algorithms: their command lines, their input, and the process that watches them."""
