// An author's threads
// Each post's retweets and their timing. Bought threads are alike, and honest ones vary.
// $account: the author's id, or null for the top retweet suspect
// $limit: the most posts to show
WITH null /* $account */ AS account
WITH coalesce(account, head(COLLECT { MATCH (s:RetweetFraud) RETURN s.id ORDER BY s.retweets_score DESC, s.id LIMIT 1 })) AS account
MATCH (author:User {id: account})-[:POSTED]->(p)
WITH author, p ORDER BY p.created_at IS NULL, p.created_at DESC, p.id LIMIT 100 /* $limit */
OPTIONAL MATCH (p)<-[r:RETWEETED]-()
WITH author, p, r, r.at.epochSeconds - p.created_at.epochSeconds AS delay
RETURN author.id AS author, p.id AS post, p.created_at AS at, count(r) AS retweets,
  min(delay) AS seconds_to_first, percentileDisc(delay, 0.5) AS seconds_to_half, max(delay) AS seconds_to_last
ORDER BY at IS NULL, at DESC, post
