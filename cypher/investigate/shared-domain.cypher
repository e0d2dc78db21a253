// Who shared a domain
// The accounts that shared any link to a registered domain, the earliest first, with how long after the first each came.
// $domain: a domain such as example.org, or null for the most shared one
// $limit: the most accounts to show
WITH null /* $domain */ AS domain
CALL (domain) {
  WITH domain WHERE domain IS NULL
  MATCH (item:Item) WHERE item.domain IS NOT NULL
  WITH item.domain AS name, sum(COUNT { (item)<-[:SHARED]-() }) AS shares ORDER BY shares DESC, name LIMIT 1
  RETURN head(collect(name)) AS commonest
}
WITH coalesce(domain, commonest) AS domain
MATCH (u:User)-[s:SHARED]->(item:Item {domain: domain})
WITH domain, u, s, item ORDER BY s.at, item.id
WITH domain, u, count(s) AS shares, head(collect(s)) AS s
ORDER BY s.at, u.id LIMIT 100 /* $limit */
WITH domain, collect({u: u, s: s, shares: shares}) AS rows, min(s.at) AS first
UNWIND rows AS row
RETURN domain, row.u.id AS id, row.u.handle AS handle, row.s.at AS at,
  row.s.at.epochSeconds - first.epochSeconds AS seconds_after_first, row.shares AS shares, row.s.post_id AS post,
  'Suspect' IN labels(row.u) AS suspect, [row.u, row.s, endNode(row.s)] AS picture
