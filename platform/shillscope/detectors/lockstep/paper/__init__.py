"""The steps of Jiang et al. 2014: subspaces, rays and pearls, propagation, staircases, and their pictures."""
