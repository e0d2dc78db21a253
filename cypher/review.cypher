// What `review` reads and keeps. No query of a page may cost in proportion to the workspace, to a finding's
// members or to an account's activity: it seeks an index, reads a degree, or stops at a limit.

// name: kept
MATCH (n:Shillscope {key: 'kept:' + $key}) RETURN n.value AS value

// name: keep
UNWIND $entries AS entry
MERGE (n:Shillscope {key: 'kept:' + entry[0]})
SET n.value = entry[1]

// name: forget
MATCH (n:Shillscope) WHERE n.key STARTS WITH 'kept:'
DELETE n

// name: large_findings
MATCH (f:Finding) WHERE f.digest IS NOT NULL AND COUNT { (f)--() } > $links
RETURN f.id AS id

// name: findings_by_detector
MATCH (f:Finding) WHERE f.digest IS NOT NULL
RETURN f.detector AS detector, count(*) AS findings

// name: findings_of_accounts
UNWIND $ids AS id
MATCH (u:User {id: id})-[m:MEMBER_OF]->(f) USING INDEX SEEK u:User(id) WHERE m.label IN $accusing
RETURN collect(DISTINCT f.id) AS ids

// name: findings_with_verdicts
MATCH (u:Confirmed|Cleared)-[m:MEMBER_OF]->(f) WHERE m.label IN $accusing
RETURN collect(DISTINCT f.id) AS ids

// name: tally
// A finding has a tally while any of its accused has a verdict, and a state once all of them have.
UNWIND $ids AS id
OPTIONAL MATCH (old:Shillscope {key: 'tally:' + id})
DELETE old
WITH id
MATCH (f:Finding {id: id})<-[m:MEMBER_OF]-(u) USING INDEX SEEK f:Finding(id)
WHERE f.digest IS NOT NULL AND m.label IN $accusing
WITH DISTINCT f, u
WITH f, count(*) AS accused, count(CASE WHEN u:Confirmed THEN 1 END) AS confirmed,
  count(CASE WHEN u:Cleared THEN 1 END) AS cleared
WHERE confirmed + cleared > 0
CREATE (:Shillscope {
  key: 'tally:' + f.id, finding: f.id, of: f.detector, score: f.score, confirmed: confirmed, cleared: cleared,
  state: CASE WHEN cleared = accused THEN 'cleared' WHEN confirmed + cleared = accused THEN 'confirmed' END})

// name: headings
UNWIND $ids AS id
MATCH (f:Finding {id: id}) USING INDEX SEEK f:Finding(id) WHERE f.digest IS NOT NULL
OPTIONAL MATCH (tally:Shillscope {key: 'tally:' + id})
RETURN f {
  .*, confirmed: coalesce(tally.confirmed, 0), cleared: coalesce(tally.cleared, 0),
  only: head(COLLECT {
    WITH f WHERE coalesce(f.accounts, 1) = 1
    MATCH (u)-[m:MEMBER_OF]->(f) WITH u, m LIMIT $sample
    WITH u, m WHERE m.label IN $accusing RETURN u {.id, .handle} LIMIT 1})
} AS finding

// name: overlaps
// `what` is a member's role here, or 'post' or 'item'.
MATCH (f:Finding {id: $id}) WHERE f.digest IS NOT NULL
MATCH (f)-[here:MEMBER_OF|CONCERNS]-(shared)
CALL (shared) { MATCH (shared)-[:MEMBER_OF|CONCERNS]-(other) RETURN other LIMIT $each }
WITH other, shared, coalesce(here.role, CASE WHEN shared:Post THEN 'post' ELSE 'item' END) AS what
WHERE other <> f
WITH other, what, count(DISTINCT shared) AS shared WHERE other.digest IS NOT NULL
RETURN collect([other.id, what, shared]) AS rows

// name: pushed
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
CALL (u) { MATCH (u)-[:SHARED]->(item) RETURN item LIMIT $each }
WITH item, count(DISTINCT u) AS accounts WHERE accounts >= $fewest
RETURN item.id AS id, accounts ORDER BY id IN $first DESC, accounts DESC, id LIMIT $limit

// name: findings_of_items
// Those that concern the item, or whose accused are among a sample of its sharers.
UNWIND $ids AS id
MATCH (item:Item {id: id}) USING INDEX SEEK item:Item(id)
CALL (item) {
  MATCH (f)-[:CONCERNS]->(item) RETURN f LIMIT $each
  UNION
  MATCH (u)-[:SHARED]->(item) WITH u LIMIT $sample
  WITH DISTINCT u MATCH (u)-[m:MEMBER_OF]->(f) WHERE m.label IN $accusing
  WITH f, count(DISTINCT u) AS sharers WHERE sharers >= $fewest OR sharers = f.accounts
  RETURN f ORDER BY sharers DESC, f.id LIMIT $each
}
RETURN id AS item, f.id AS finding

// name: annotate_verdict
MATCH (v) WHERE elementId(v) = $entry SET v += $properties

// name: verdict_of_request
MATCH (v:Verdict {request: $request}) RETURN min(v.number) AS number

// name: undecided
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id) WHERE u.verdict IS NULL
RETURN collect(id) AS ids

// name: before_verdict
// The accounts whose verdict is this entry's, by the one that stood before it.
MATCH (v:Verdict {number: $number}) WHERE v.undoes IS NULL
WITH v, COLLECT { MATCH (undoing:Verdict) WHERE undoing.undoes IS NOT NULL RETURN undoing.undoes } AS undone
MATCH (v)-[:ABOUT]->(u)
WITH v, u, COLLECT {
  MATCH (entry:Verdict)-[:ABOUT]->(u) WHERE entry.undoes IS NULL AND NOT entry.number IN undone
  RETURN entry ORDER BY entry.number DESC LIMIT 2
} AS standing
WHERE standing[0] = v
RETURN v.finding AS finding, coalesce(standing[1].verdict, 'none') AS verdict, collect(u.id) AS ids
ORDER BY verdict
