// Paths between two suspects
// The shortest ways from one to the other, of up to four follows, posts, retweets or comments in any direction.
// $account: an account's id, or null for the top suspect
// $other: another account's id, or null for the riskiest suspect that shares a finding with it, else of all
// $limit: the most paths to show
WITH null /* $account */ AS account, null /* $other */ AS other
WITH coalesce(account, head(COLLECT { MATCH (s:Suspect) RETURN s.id ORDER BY s.risk DESC, s.id LIMIT 1 })) AS account, other
MATCH (a:User {id: account})
WITH a, coalesce(other,
  head(COLLECT {
    MATCH (a)-[:MEMBER_OF]->()<-[:MEMBER_OF]-(s:Suspect) WHERE s <> a RETURN s.id ORDER BY s.risk DESC, s.id LIMIT 1
  }),
  head(COLLECT { MATCH (s:Suspect) WHERE s <> a RETURN s.id ORDER BY s.risk DESC, s.id LIMIT 1 })) AS other
MATCH (b:User {id: other}) WHERE b <> a
WITH a, b LIMIT 1
MATCH path = allShortestPaths((a)-[:FOLLOWS|POSTED|RETWEETED|COMMENTED*..4]-(b))
RETURN [n IN nodes(path) | n.id] AS ids, [r IN relationships(path) | type(r)] AS links, path AS picture
LIMIT 10 /* $limit */
