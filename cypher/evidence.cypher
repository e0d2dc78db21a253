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

// name: finding_exists
MATCH (f:Finding {id: $id}) WHERE f.digest IS NOT NULL RETURN true AS found

// name: members
MATCH (f:Finding {id: $id})<-[m:MEMBER_OF]-(u:User) WHERE f.digest IS NOT NULL
RETURN u.id AS id, u.handle AS handle, m.role AS role, u[f.detector + '_score'] AS score, u.verdict AS verdict,
  u[f.detector + '_evidence'] AS evidence
ORDER BY coalesce(score, 0) DESC, id

// name: loaded_since
MATCH (r:Run {id: $run}) WHERE r.shillscope_version IS NOT NULL
RETURN EXISTS { MATCH (load:Load) WHERE load.checksum IS NOT NULL AND load.format <> 'excerpt' AND load.at > r.started_at } AS loaded

// name: inputs
MATCH (load:Load) WHERE load.checksum IS NOT NULL
RETURN load {.*, at: toString(load.at)} AS load ORDER BY load.at, load.file

// name: period
MATCH (:User)-[r:<<type>>]->() WHERE r.at IS :: ZONED DATETIME NOT NULL
RETURN count(*) AS timed, min(r.at.epochSeconds) AS first, max(r.at.epochSeconds) AS last

// name: period_of_posts
MATCH (p:Post) WHERE p.created_at IS :: ZONED DATETIME NOT NULL
RETURN count(*) AS timed, min(p.created_at.epochSeconds) AS first, max(p.created_at.epochSeconds) AS last

// name: server
CALL dbms.components() YIELD name, versions WHERE name = 'Neo4j Kernel' RETURN min(versions[0]) AS version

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
// With `findings`, only the entries on those, or on an account that no other finding accuses. An undoing is left
// out with what it undid, since it repeats an earlier verdict that may have been on another finding.
WITH COLLECT { MATCH (v:Verdict) WHERE v.undoes IS NOT NULL RETURN v.undoes } AS undone
MATCH (v:Verdict) WHERE v.number IS NOT NULL AND ($findings IS NULL OR v.undoes IS NULL AND NOT v.number IN undone
  AND (v.finding IN $findings OR v.finding IS NULL AND [true] = COLLECT {
    MATCH (v)-[:ABOUT]->()-[m:MEMBER_OF]->(f) WHERE m.label IN $accusing RETURN DISTINCT f.id IN $findings}))
RETURN v.number AS number, toString(v.at) AS at, v.by AS by, v.verdict AS verdict, v.finding AS finding,
  COUNT { (v)-[:ABOUT]->() } AS accounts, head(COLLECT { MATCH (v)-[:ABOUT]->(u) RETURN u.id LIMIT 1 }) AS account,
  v.note AS note
ORDER BY number

// name: confirmed_by
// The accounts that these entries confirmed, unless a later one that stands said otherwise.
WITH COLLECT { MATCH (v:Verdict) WHERE v.undoes IS NOT NULL RETURN v.undoes } AS undone
MATCH (v:Verdict {verdict: 'confirmed'})-[:ABOUT]->(u) WHERE v.number IN $numbers AND NOT EXISTS {
  MATCH (later:Verdict)-[:ABOUT]->(u)
  WHERE later.number > v.number AND later.verdict <> 'confirmed' AND later.undoes IS NULL AND NOT later.number IN undone}
RETURN collect(DISTINCT u.id) AS ids

// name: verdicts_of_account
MATCH (u:User {id: $id})<-[:ABOUT]-(v) USING INDEX SEEK u:User(id) WHERE v.number IS NOT NULL
RETURN v.number AS number, toString(v.at) AS at, v.by AS by, v.verdict AS verdict, v.finding AS finding, v.note AS note
ORDER BY number

// name: properties
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN collect([key IN $keys | u[key]]) AS rows

// name: memberships
MATCH (f:Finding)
WHERE f.digest IS NOT NULL AND ($detector IS NULL OR f.detector = $detector) AND ($findings IS NULL OR f.id IN $findings)
CALL (f) { MATCH (u:User)-[m:MEMBER_OF]->(f) RETURN u, m }
RETURN collect([f.id, f.detector, m.role, u.id, u.handle, u[f.detector + '_score'], u:Suspect, u.verdict, u.name,
  coalesce(m.label IN $accusing, false)]) AS rows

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
