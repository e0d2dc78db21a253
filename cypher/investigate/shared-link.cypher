// Who shared a link
// The accounts that shared a link, the earliest first, with how long after the first each came.
// $link: a link, or null for the most shared one
// $limit: the most accounts to show
WITH null /* $link */ AS link
CALL (link) {
  WITH link WHERE link IS NULL
  MATCH (item:Item) WHERE item.id STARTS WITH 'link:'
  WITH item ORDER BY COUNT { (item)<-[:SHARED]-() } DESC, item.id LIMIT 1
  RETURN head(collect(item.value)) AS commonest
}
WITH coalesce(link, commonest) AS link
MATCH (u:User)-[s:SHARED]->(item:Item {id: 'link:' + link})
WITH link, u, s, item ORDER BY s.at, item.id
WITH link, u, count(s) AS shares, head(collect(s)) AS s
ORDER BY s.at, u.id LIMIT 100 /* $limit */
WITH link, collect({u: u, s: s, shares: shares}) AS rows, min(s.at) AS first
UNWIND rows AS row
RETURN link, row.u.id AS id, row.u.handle AS handle, row.s.at AS at,
  row.s.at.epochSeconds - first.epochSeconds AS seconds_after_first, row.shares AS shares, row.s.post_id AS post,
  'Suspect' IN labels(row.u) AS suspect, [row.u, row.s, endNode(row.s)] AS picture
