from tests.sweeps import user

__all__ = ["user"]
