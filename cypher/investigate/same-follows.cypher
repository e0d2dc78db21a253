// Accounts that follow the same accounts
// Who shares most of this account's follows, leaving out followees with over 1,000 followers.
// $account: an account's id, or null for the top ring follower
// $limit: the most accounts to show
WITH null /* $account */ AS account
WITH coalesce(account, head(COLLECT { MATCH (s:LockstepFollower) RETURN s.id ORDER BY s.lockstep_score DESC, s.id LIMIT 1 })) AS account
MATCH (u:User {id: account})-[:FOLLOWS]->(followee)
WITH u, followee, COUNT { (followee)<-[:FOLLOWS]-() } AS audience WHERE audience <= 1000
WITH u, followee ORDER BY audience DESC, followee.id LIMIT 500
MATCH (followee)<-[:FOLLOWS]-(other) WHERE other <> u
WITH other, count(*) AS shared ORDER BY shared DESC, other.id LIMIT 50 /* $limit */
RETURN other.id AS id, other.handle AS handle, shared, COUNT { (other)-[:FOLLOWS]->() } AS following,
  other.risk AS risk, other:Suspect AS suspect
ORDER BY shared DESC, id
