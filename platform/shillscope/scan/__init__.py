"""`scan`: the detectors on Spark, for files that no one machine holds."""
