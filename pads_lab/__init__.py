"""Metaheuristic experiments on placing teleport pads in a road graph."""

import os

__version__ = "0.1.0"

# In a checkout, conf/, generators/ and experiments/ sit beside this package; a wheel holds them inside it.
if not os.path.isdir(os.path.join(__path__[0], "conf")):
    __path__.append(os.path.dirname(__path__[0]))
