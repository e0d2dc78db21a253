"""The typed tables that loaders write and detectors read: their columns, merge rules and items."""
