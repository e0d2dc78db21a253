"""A local web application for going through findings: a queue, the evidence, and verdicts."""
