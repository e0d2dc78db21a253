// Top suspects
// The flagged accounts with the highest risk, each with the reason for its flag.
// $limit: the most accounts to show
MATCH (u:User:Suspect) WHERE u.risk IS NOT NULL
WITH u ORDER BY u.risk DESC, u.id LIMIT 50 /* $limit */
WITH u, COLLECT {
  MATCH (u)-[m:MEMBER_OF]->(f:Finding) WHERE m.label <> 'LockstepTarget'
  RETURN f ORDER BY f.score DESC, f.id
} AS findings
RETURN u.id AS id, u.handle AS handle, u.risk AS risk, u.verdict AS verdict,
  [f IN findings | f.id] AS findings, head(findings).summary AS reason,
  [path = (u)-[:MEMBER_OF]->() | path] AS picture
ORDER BY risk DESC, id
