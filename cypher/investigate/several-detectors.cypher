// Accounts flagged by several detectors
// Different kinds of evidence against one account make the strongest cases.
// $detectors: the fewest detectors that must agree
// $limit: the most accounts to show
MATCH (u:User:Suspect)-[m:MEMBER_OF]->(f:Finding) WHERE m.label <> 'LockstepTarget'
WITH u, f, m ORDER BY f.id
WITH u, collect(DISTINCT f.detector) AS detectors, collect(f.id) AS findings, collect([m, f]) AS memberships
WHERE size(detectors) >= 2 /* $detectors */
RETURN u.id AS id, u.handle AS handle, u.risk AS risk, detectors, findings, [u, memberships] AS picture
ORDER BY size(detectors) DESC, risk DESC, id LIMIT 50 /* $limit */
