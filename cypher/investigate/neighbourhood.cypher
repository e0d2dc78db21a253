// An account's neighbourhood
// Its followers, the accounts that it follows and the posts and items that it touched, the riskiest first.
// $account: an account's id, or null for the top suspect
// $limit: the most links of each kind to show
WITH null /* $account */ AS account
WITH coalesce(account, head(COLLECT { MATCH (s:Suspect) RETURN s.id ORDER BY s.risk DESC, s.id LIMIT 1 })) AS account
MATCH (u:User {id: account})
CALL (u) {
  RETURN 'itself' AS link, u AS other, null AS r
  UNION ALL
  MATCH (u)<-[r:FOLLOWS]-(other)
  RETURN 'follower' AS link, other, r ORDER BY coalesce(other.risk, 0) DESC, other.id LIMIT 50 /* $limit */
  UNION ALL
  MATCH (u)-[r:FOLLOWS]->(other)
  RETURN 'followee' AS link, other, r ORDER BY coalesce(other.risk, 0) DESC, other.id LIMIT 50 /* $limit */
  UNION ALL
  MATCH (u)-[r:POSTED|RETWEETED|COMMENTED|LIKED|SHARED]->(other)
  RETURN toLower(type(r)) AS link, other, r ORDER BY link, other.id LIMIT 50 /* $limit */
}
RETURN link, other.id AS id, other.handle AS handle, other.risk AS risk, other:Suspect AS suspect,
  [other, r] AS picture
