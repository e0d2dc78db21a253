"""Facts about texts, groups and chance that accuse nobody. All detectors share them."""
