"""ND-Sync (Giatsoglou et al., 2015): bins, subspaces, synchronicity against normality, and ROBPCA."""
