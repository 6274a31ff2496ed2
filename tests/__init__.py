"""A regular package, or the `tests` that two of iohinspector's dependencies install would be imported in its place."""
