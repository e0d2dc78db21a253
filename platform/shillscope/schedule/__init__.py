"""Unattended re-scoring: the inbox, the ticks and the cycle between them."""
