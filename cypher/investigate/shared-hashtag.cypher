// Who shared a hashtag
// The accounts that shared a hashtag, the earliest first, with how long after the first each came.
// $hashtag: a hashtag, in small letters and without its #, or null for the most shared one
// $limit: the most accounts to show
WITH null /* $hashtag */ AS hashtag
CALL (hashtag) {
  WITH hashtag WHERE hashtag IS NULL
  MATCH (item:Item) WHERE item.id STARTS WITH 'hashtag:'
  WITH item ORDER BY COUNT { (item)<-[:SHARED]-() } DESC, item.id LIMIT 1
  RETURN head(collect(item.value)) AS commonest
}
WITH coalesce(hashtag, commonest) AS hashtag
MATCH (u:User)-[s:SHARED]->(item:Item {id: 'hashtag:' + hashtag})
WITH hashtag, u, s, item ORDER BY s.at, item.id
WITH hashtag, u, count(s) AS shares, head(collect(s)) AS s
ORDER BY s.at, u.id LIMIT 100 /* $limit */
WITH hashtag, collect({u: u, s: s, shares: shares}) AS rows, min(s.at) AS first
UNWIND rows AS row
RETURN hashtag, row.u.id AS id, row.u.handle AS handle, row.s.at AS at,
  row.s.at.epochSeconds - first.epochSeconds AS seconds_after_first, row.shares AS shares, row.s.post_id AS post,
  'Suspect' IN labels(row.u) AS suspect, [row.u, row.s, endNode(row.s)] AS picture
