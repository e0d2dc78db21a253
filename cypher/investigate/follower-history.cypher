// An account's follower count over time
// Its latest snapshots, with the gain since the one before. A purchase shows as a jump.
// $account: an account's id, or null for the most inflated account
// $limit: the most snapshots to show
WITH null /* $account */ AS account
WITH coalesce(account, head(COLLECT { MATCH (s:InflatedFollowers) RETURN s.id ORDER BY s.followers_score DESC, s.id LIMIT 1 })) AS account
MATCH (u:User {id: account})
WITH u, COLLECT {
  MATCH (u)-[:HAS_SNAPSHOT]->(s) WHERE s.followers_count IS NOT NULL RETURN s ORDER BY s.observed_at DESC
} AS snapshots
UNWIND range(0, size(snapshots) - 1) AS i
RETURN u.id AS id, snapshots[i].observed_at AS at, snapshots[i].followers_count AS followers,
  snapshots[i].followers_count - snapshots[i + 1].followers_count AS gain
LIMIT 100 /* $limit */
