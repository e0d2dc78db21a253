"""python -m benchmarks.scan [agreement|faults|scale]..."""

import sys
from importlib import import_module

if __name__ == "__main__":
    for name in sys.argv[1:] or ("agreement", "faults", "scale"):
        import_module(f"benchmarks.scan.{name}").main()
