// Unflagged accounts surrounded by suspects
// Much of their follows, in or out, are with suspects: customers, victims or members that were missed.
// $suspects: the fewest follows with suspects
// $limit: the most accounts to show
MATCH (s:User:Suspect)
CALL (s) {
  // A celebrity's audience says nothing about its members, so only the celebrity's own follows count.
  MATCH (s)-[:FOLLOWS]->(u) RETURN u
  UNION ALL
  WITH s WHERE COUNT { (s)<-[:FOLLOWS]-() } <= 10000
  MATCH (s)<-[:FOLLOWS]-(u) RETURN u
}
WITH u, count(*) AS with_suspects, collect(s)[..5] AS examples
WHERE with_suspects >= 3 /* $suspects */ AND NOT u:Suspect AND NOT u:Cleared
WITH u, with_suspects, examples, COUNT { (u)-[:FOLLOWS]-() } AS follows
RETURN u.id AS id, u.handle AS handle, with_suspects, follows, round(1.0 * with_suspects / follows, 3) AS share,
  u:LockstepTarget AS ring_target, [u, examples] AS picture
ORDER BY share DESC, with_suspects DESC, id LIMIT 40 /* $limit */
