"""Step 1: paths to bytes and text, wherever a file lies and however it is packed or encoded."""
