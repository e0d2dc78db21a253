// An account's comments
// Its comments and posts, newest first. A hijacked account also has comments of its own.
// $account: an account's id, or null for the top comment spammer
// $limit: the most comments to show
WITH null /* $account */ AS account
WITH coalesce(account, head(COLLECT { MATCH (s:CommentSpammer) RETURN s.id ORDER BY s.comments_score DESC, s.id LIMIT 1 })) AS account
MATCH (u:User {id: account})-[c:COMMENTED|POSTED]->(p)
WITH u, p, CASE type(c) WHEN 'POSTED' THEN p.created_at ELSE c.at END AS at,
  CASE type(c) WHEN 'POSTED' THEN p.text ELSE c.text END AS text
WHERE text IS NOT NULL
RETURN u.id AS id, p.id AS post, at, text
ORDER BY at IS NULL, at DESC, post LIMIT 100 /* $limit */
