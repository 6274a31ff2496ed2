"""From keys and YAML files to a resolved config. All that touches Hydra is here."""
