"""A seeded fuzz of the readers: the tests' own fixtures, damaged, through a load short of the database."""
