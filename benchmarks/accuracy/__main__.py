"""python -m benchmarks.accuracy [PART...]: the accuracy table, on seeds that were not used for tuning."""

import sys
from importlib import import_module

from benchmarks.accuracy.table import as_markdown
from benchmarks.common import REPORT_SEEDS
from shillscope.detectors import DETECTORS

for part in sys.argv[1:] or [*DETECTORS, "together", "leads"]:
    module = import_module(f"benchmarks.accuracy.{part}")
    print(as_markdown(part, module.PEER, module.measure(REPORT_SEEDS)), flush=True)
