"""From a config to the runs that it asks for: their instances, their code, their names and their ids."""
