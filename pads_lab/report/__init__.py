"""What users read and look at: statistics, verdicts, tables, figures and pages."""

import logging
import os

# Under a read-only home matplotlib keeps its settings in a temporary folder. That does no harm, but it says so as it
# is imported. Those who named a folder themselves still hear that it cannot be used.
if not os.environ.get("MPLCONFIGDIR"):
    logging.getLogger("matplotlib").addFilter(lambda record: record.funcName != "_get_config_or_cache_dir")
# A font that only stands by for wide letters may have no bold, which is no news to a user.
logging.getLogger("matplotlib.font_manager").addFilter(lambda record: "find font weight" not in str(record.msg))
