"""Notes when each module is imported, so that the lab can tell a plug-in whose file has been edited since."""

import time


class ImportTimes:
    """An import hook that finds nothing. It goes first in `sys.meta_path`, where it sees every import and reload."""

    def __init__(self) -> None:
        self._began = time.time()
        self._times: dict[str, float] = {}

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        self._times[name] = time.time()

    def of(self, name: str) -> float:
        """When a module was last imported. For one that came before this package, when the package came."""
        return self._times.get(name, self._began)


IMPORT_TIMES = ImportTimes()
