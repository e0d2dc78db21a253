"""From a flag to its evidence: saved queries, explanations, reports and exports."""
