"""TNTP road networks: parsing their files, and keeping routes out of their zones."""
