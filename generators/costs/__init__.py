"""Ways to price the sites, one file each."""
