// What `explain`, `report`, `export` and `evaluate` read.

// name: account
MATCH (u:User {id: $id})
RETURN properties(u) AS account, labels(u) AS labels,
  COLLECT {
    MATCH (u)-[m:MEMBER_OF]->(f:Finding) WHERE f.digest IS NOT NULL
    RETURN f {.id, .detector, .summary, role: m.role} ORDER BY f.score DESC, f.id
  } AS findings

// name: finding
MATCH (f:Finding {id: $id}) WHERE f.digest IS NOT NULL
RETURN properties(f) AS finding, COLLECT { MATCH (f)-[:CONCERNS]->(p:Post) RETURN p.id ORDER BY p.id } AS posts,
  COLLECT { MATCH (f)-[:CONCERNS]->(t:Item) RETURN t.id ORDER BY t.id } AS items

// name: members
MATCH (f:Finding {id: $id})<-[m:MEMBER_OF]-(u:User) WHERE f.digest IS NOT NULL
RETURN u.id AS id, u.handle AS handle, m.role AS role, u[f.detector + '_score'] AS score, u.verdict AS verdict,
  u[f.detector + '_evidence'] AS evidence
ORDER BY coalesce(score, 0) DESC, id

// name: loaded_since
MATCH (r:Run {id: $run}) WHERE r.shillscope_version IS NOT NULL
RETURN EXISTS { MATCH (load:Load) WHERE load.checksum IS NOT NULL AND load.format <> 'excerpt' AND load.at > r.started_at } AS loaded

// name: plots
MATCH (n:Shillscope {key: $key}) WHERE n.plots IS NOT NULL RETURN n.plots AS plots

// name: findings
MATCH (f:Finding) WHERE f.digest IS NOT NULL
WITH f, COLLECT {
  MATCH (u:User)-[m:MEMBER_OF]->(f) WHERE m.label IS NOT NULL AND NOT m.label IN $without_suspicion
  RETURN u ORDER BY u.risk DESC, u.id
} AS suspects
RETURN f.id AS id, f.detector AS detector, f.score AS score, size(suspects) AS accounts,
  size([u IN suspects WHERE u:Confirmed]) AS confirmed, size([u IN suspects WHERE u:Cleared]) AS cleared,
  f.name AS name, f.summary AS summary,
  [u IN [u IN suspects WHERE NOT u:Cleared][..$named] | [u.id, u.handle]] AS named
ORDER BY score DESC, id

// name: overview
CALL () {
  UNWIND $labels AS label
  OPTIONAL MATCH (u:User:Suspect) WHERE label IN labels(u)
  WITH label, count(u) AS flagged
  RETURN collect([label, flagged]) AS flagged
}
RETURN flagged, COUNT { (:User:Confirmed) } AS confirmed, COUNT { (:User:Cleared) } AS cleared

// name: verdicts
// With `findings`, only the entries on those, or on one of their accounts.
MATCH (v:Verdict) WHERE v.number IS NOT NULL AND ($findings IS NULL OR v.finding IN $findings
  OR v.finding IS NULL AND EXISTS { (v)-[:ABOUT]->()-[:MEMBER_OF]->(f) WHERE f.id IN $findings })
WITH v ORDER BY v.number DESC LIMIT $limit
RETURN v.number AS number, toString(v.at) AS at, v.by AS by, v.verdict AS verdict, v.finding AS finding,
  COUNT { (v)-[:ABOUT]->() } AS accounts, head(COLLECT { MATCH (v)-[:ABOUT]->(u) RETURN u.id LIMIT 1 }) AS account,
  v.note AS note
ORDER BY number

// name: verdicts_of_account
MATCH (u:User {id: $id})<-[:ABOUT]-(v) USING INDEX SEEK u:User(id) WHERE v.number IS NOT NULL
RETURN v.number AS number, toString(v.at) AS at, v.by AS by, v.verdict AS verdict, v.finding AS finding, v.note AS note
ORDER BY number

// name: properties
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN collect([key IN $keys | u[key]]) AS rows

// name: memberships
MATCH (u:User)-[m:MEMBER_OF]->(f:Finding)
WHERE f.digest IS NOT NULL AND ($detector IS NULL OR f.detector = $detector)
WITH f, m, u ORDER BY f.id, m.role, u.id
RETURN collect([f.id, f.detector, m.role, u.id, u.handle, u[f.detector + '_score'], u:Suspect, u.verdict]) AS rows

// name: concerned_posts
MATCH (f:Finding)-[:CONCERNS]->(p:Post)
WHERE f.digest IS NOT NULL AND ($detector IS NULL OR f.detector = $detector)
RETURN collect(DISTINCT p.id) AS ids

// name: neighbours
UNWIND $frontier AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
CALL (u) {
  MATCH (u)-[:FOLLOWS]-(other) RETURN other
  UNION ALL
  MATCH (u)-[:POSTED]->()<-[:RETWEETED]-(other) RETURN other
  UNION ALL
  MATCH (u)-[:RETWEETED]->()<-[:POSTED]-(other) RETURN other
}
WITH DISTINCT other WHERE NOT other.id IN $seen
RETURN other.id AS id ORDER BY coalesce(other.risk, 0) DESC, id LIMIT $limit

// name: own_posts
MATCH (:User {id: $id})-[:<<on_posts>>]->(p)
RETURN DISTINCT p.id AS id ORDER BY id LIMIT $limit

// name: graph_accounts
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN collect([key IN $keys | u[key]] + [u:Suspect, [label IN labels(u) WHERE label IN $flags],
  COLLECT { MATCH (u)-[:MEMBER_OF]->(f) WHERE f.digest IS NOT NULL RETURN DISTINCT f.id ORDER BY f.id }]) AS rows

// name: graph_posts
UNWIND $ids AS id
MATCH (p:Post {id: id}) USING INDEX SEEK p:Post(id)
RETURN collect([p.id, p.created_at.epochMillis, p.text]) AS rows

// name: graph_links
// Only outwards, so that an account's many followers cost nothing.
UNWIND $sources AS id
MATCH (u:User {id: id})-[r:FOLLOWS|<<on_posts>>]->(other) USING INDEX SEEK u:User(id)
WHERE CASE WHEN r:FOLLOWS THEN other.id IN $accounts ELSE other.id IN $posts END
RETURN collect([id, other.id, type(r), r.at.epochMillis, r.weight, r.text]) AS rows

// name: graph_shares
UNWIND $ids AS id
MATCH (u:User {id: id})-[r:SHARED]->(item:Item) USING INDEX SEEK u:User(id)
RETURN collect([id, item.id, r.at.epochMillis, r.post_id]) AS rows
