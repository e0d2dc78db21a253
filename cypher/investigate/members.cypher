// A finding's members
// Everyone in a finding of any detector, with their role.
// $finding: a finding's id, or null for the worst finding
// $limit: the most accounts to show
WITH null /* $finding */ AS finding
MATCH (f:Finding) WHERE f.digest IS NOT NULL AND (finding IS NULL OR f.id = finding)
WITH f ORDER BY f.score DESC, f.id LIMIT 1
MATCH (u:User)-[m:MEMBER_OF]->(f)
RETURN f.id AS finding, u.id AS id, u.handle AS handle, m.role AS role, u.risk AS risk, u.verdict AS verdict,
  [u, m, f] AS picture
ORDER BY coalesce(risk, 0) DESC, id LIMIT 200 /* $limit */
