// An account's comments
// Everything that it wrote, newest first. A hijacked account also has comments of its own.
// $account: an account's id, or null for the top comment spammer
// $limit: the most comments to show
WITH null /* $account */ AS account
WITH coalesce(account, head(COLLECT { MATCH (s:CommentSpammer) RETURN s.id ORDER BY s.comments_score DESC, s.id LIMIT 1 })) AS account
MATCH (u:User {id: account})-[c:COMMENTED]->(p)
RETURN u.id AS id, p.id AS post, c.at AS at, c.text AS text
ORDER BY at IS NULL, at DESC, post LIMIT 100 /* $limit */
