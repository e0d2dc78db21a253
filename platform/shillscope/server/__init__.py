"""The workspace's own Neo4j Community server: fetching, starting, stopping and copying it."""
