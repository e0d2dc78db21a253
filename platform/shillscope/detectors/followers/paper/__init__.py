"""The steps of Aggarwal et al. (2018): features, spikes, unfollows, and the estimate from neighbours."""
