"""The one package that talks to Neo4j. Its queries are in `cypher/`."""
