"""python -m benchmarks.scan [agreement|linking|faults|scale]..."""

import sys
from importlib import import_module

if __name__ == "__main__":
    for name in sys.argv[1:] or ("agreement", "linking", "faults", "scale"):
        import_module(f"benchmarks.scan.{name}").main()
