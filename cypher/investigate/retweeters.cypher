// Who keeps retweeting an author
// The accounts that retweeted most of the author's posts, and how quickly.
// $account: the author's id, or null for the top retweet suspect
// $limit: the most retweeters to show
WITH null /* $account */ AS account
WITH coalesce(account, head(COLLECT { MATCH (s:RetweetFraud) RETURN s.id ORDER BY s.retweets_score DESC, s.id LIMIT 1 })) AS account
MATCH (author:User {id: account})
WITH author, COUNT { (author)-[:POSTED]->() } AS posts
MATCH (author)-[:POSTED]->(p)<-[r:RETWEETED]-(u)
WITH author, posts, u, count(DISTINCT p) AS retweeted, head(collect([r, p])) AS example,
  percentileDisc(r.at.epochSeconds - p.created_at.epochSeconds, 0.5) AS median_delay_seconds
ORDER BY retweeted DESC, u.id LIMIT 80 /* $limit */
RETURN author.id AS author, u.id AS id, u.handle AS handle, retweeted,
  round(1.0 * retweeted / posts, 3) AS share_of_posts, median_delay_seconds, [author, u, example] AS picture
