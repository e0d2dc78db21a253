"""From files to the graph: spooling what the loaders read, writing it, and accounting for every row."""
