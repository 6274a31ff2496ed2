"""Annealing that opens or closes one site at a time, with the worth of every site kept up to date."""
