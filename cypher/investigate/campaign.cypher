// A campaign with its videos and texts
// What the campaign's accounts posted, and wrote on the posts that it reached, each account's first comment first.
// $finding: a comments finding's id, or null for the worst campaign
// $limit: the most comments to show
WITH null /* $finding */ AS finding
MATCH (f:Finding {detector: 'comments'}) WHERE f.digest IS NOT NULL AND (finding IS NULL OR f.id = finding)
WITH f ORDER BY f.score DESC, f.id LIMIT 1
WITH f, COLLECT { MATCH (f)-[:CONCERNS]->(p:Post) RETURN p } AS posts
MATCH (u:User)-[:MEMBER_OF]->(f)
WITH f, u, COLLECT { MATCH (u)-[c:COMMENTED|POSTED]->(p) WHERE p IN posts RETURN c ORDER BY c.at, p.id } AS comments
UNWIND range(0, size(comments) - 1) AS turn
WITH f, u, comments[turn] AS c ORDER BY turn, u.id LIMIT 150 /* $limit */
RETURN f.id AS finding, u.id AS id, u.handle AS handle, endNode(c).id AS post,
  CASE type(c) WHEN 'POSTED' THEN endNode(c).created_at ELSE c.at END AS at,
  CASE type(c) WHEN 'POSTED' THEN endNode(c).text ELSE c.text END AS text,
  [u, c, endNode(c)] AS picture
