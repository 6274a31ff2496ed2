"""Roads, sites and shipments as tables: what each column means, and the instance that they make."""
