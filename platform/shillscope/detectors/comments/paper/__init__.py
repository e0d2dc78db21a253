"""The paper's own steps: a network a window, motif counts, ratio profiles and their principal plane."""
