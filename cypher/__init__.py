"""Every Cypher query that shillscope runs, and the files for Neo4j Browser."""
