// A link farm
// Its members, with how many of their followers come from the farm itself.
// $finding: a linking finding's id, or null for the worst farm
// $limit: the most accounts to show
WITH null /* $finding */ AS finding
MATCH (f:Finding {detector: 'linking'}) WHERE f.digest IS NOT NULL AND (finding IS NULL OR f.id = finding)
WITH f ORDER BY f.score DESC, f.id LIMIT 1
MATCH (u:User)-[m:MEMBER_OF]->(f)
WITH f, u, m ORDER BY u.linking_score DESC, u.id LIMIT 100 /* $limit */
RETURN f.id AS finding, u.id AS id, u.handle AS handle, m.role AS role, u.linking_score AS score,
  u.prior AS prior, u.verdict AS verdict, COUNT { (u)<-[:FOLLOWS]-() } AS followers,
  COUNT { MATCH (u)<-[:FOLLOWS]-(other) WHERE f IN [(other)-[:MEMBER_OF]->(g) | g] } AS from_the_farm,
  u AS picture
ORDER BY score DESC, id
