"""
What detectors share for judging data that no one machine holds.

A detector's `in_parts.py` says which rows belong together. Each part is then judged by its ordinary `detect`.
"""
