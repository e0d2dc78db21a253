// A ring and its targets
// The accounts that follow in lockstep, and those that they follow. Targets may be victims.
// $finding: a lockstep finding's id, or null for the worst ring
// $limit: the most followers, and the most targets, to show
WITH null /* $finding */ AS finding
MATCH (f:Finding {detector: 'lockstep'}) WHERE f.digest IS NOT NULL AND (finding IS NULL OR f.id = finding)
WITH f ORDER BY f.score DESC, f.id LIMIT 1
WITH f,
  COLLECT {
    MATCH (u)-[:MEMBER_OF {role: 'follower'}]->(f) RETURN u ORDER BY u.risk DESC, u.id LIMIT 60 /* $limit */
  } AS followers,
  COLLECT {
    MATCH (u)-[:MEMBER_OF {role: 'target'}]->(f) RETURN u ORDER BY u.risk DESC, u.id LIMIT 60 /* $limit */
  } AS targets
UNWIND followers + targets AS u
RETURN f.id AS finding, CASE WHEN u IN followers THEN 'follower' ELSE 'target' END AS role,
  u.id AS id, u.handle AS handle, u.lockstep_score AS score, u.verdict AS verdict,
  [u, [(u)-[r:FOLLOWS]->(target) WHERE target IN targets | r]] AS picture
