// Reading results.

// name: suspects
MATCH (u:Suspect)
WHERE u:User AND u.risk IS NOT NULL AND ($labels IS NULL OR any(label IN labels(u) WHERE label IN $labels))
WITH u ORDER BY u[$order] DESC, u.id LIMIT $limit
RETURN u.id AS id, u.handle AS handle, u.risk AS risk, u.verdict AS verdict,
  COLLECT {
    MATCH (u)-[m:MEMBER_OF]->(f:Finding) WHERE m.label IS NOT NULL AND NOT m.label IN $without_suspicion
    RETURN f {.id, .detector, .summary} ORDER BY f.detector = $detector DESC, f.score DESC, f.id
  } AS findings

// name: findings
MATCH (f:Finding) WHERE f.digest IS NOT NULL AND ($detector IS NULL OR f.detector = $detector)
WITH f ORDER BY f.score DESC, f.id LIMIT $limit
RETURN f.id AS id, f.detector AS detector, f.score AS score, f.accounts AS accounts,
  COUNT { (:Cleared)-[m:MEMBER_OF]->(f) WHERE m.label IS NOT NULL AND NOT m.label IN $without_suspicion } AS cleared,
  f.name AS name, f.summary AS summary

// name: totals
RETURN COUNT { MATCH (u:Suspect) WHERE u:User AND u.risk IS NOT NULL } AS suspects,
  COUNT { MATCH (f:Finding) WHERE f.digest IS NOT NULL } AS findings,
  COUNT { MATCH (f:Shillscope) WHERE f.key STARTS WITH 'lead-' AND f.dismissed IS NULL } AS leads

// name: finding_suspects
MATCH (f:Finding {id: $id}) WHERE f.digest IS NOT NULL
RETURN COLLECT {
  MATCH (u:User)-[m:MEMBER_OF]->(f) WHERE m.label IS NOT NULL AND NOT m.label IN $without_suspicion
  RETURN DISTINCT u.id
} AS ids

// name: account_by_id
MATCH (u:User {id: $id}) RETURN u.id AS id

// name: accounts_by_handle
MATCH (u:User) USING INDEX SEEK u:User(handle) WHERE u.handle IN $handles RETURN u.id AS id ORDER BY id LIMIT 6

// name: handle_beginnings
UNWIND $beginnings AS beginning
CALL (beginning) {
  MATCH (u:User) USING INDEX SEEK u:User(handle) WHERE u.handle STARTS WITH beginning RETURN u LIMIT 1
}
RETURN collect(beginning) AS found

// name: verdicts
MATCH (v:Verdict) WHERE v.number IS NOT NULL AND ($account IS NULL OR EXISTS { (v)-[:ABOUT]->(:User {id: $account}) })
RETURN v.number AS number, toString(v.at) AS at, v.by AS by, v.verdict AS verdict, v.finding AS finding,
  COLLECT { MATCH (v)-[:ABOUT]->(u) RETURN u.id ORDER BY u.id } AS accounts, v.note AS note
ORDER BY number
