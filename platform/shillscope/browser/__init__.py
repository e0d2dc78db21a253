"""What we add to Neo4j Browser: the style, the saved queries and the guide."""
