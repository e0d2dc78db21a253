// Leads. Ours are also :Shillscope nodes, with their id as `key`, and are reached by that index alone:
// in a shared database, other :Lead nodes are someone's customers. queries.py derives the other queries.

// name: stored
MATCH (f:Shillscope) WHERE f.key STARTS WITH 'lead-'
RETURN f.id AS id, f.detector AS detector, f.digest AS digest, [(u)-[m:IN_LEAD]->(f) | [u.id, m.role]] AS members
ORDER BY f.score DESC, id

// name: shown
MATCH (f:Shillscope) WHERE f.key STARTS WITH 'lead-' AND f.dismissed IS NULL AND ($detector IS NULL OR f.detector = $detector)
RETURN f.id AS id, f.detector AS detector, f.score AS score, f.accounts AS accounts, f.confirmed AS confirmed,
  f.cleared AS cleared, f.title AS title, f.name AS name, f.summary AS summary, f.innocent AS innocent,
  f.collect AS collect, coalesce(f.also, []) AS also
ORDER BY score DESC, id

// name: headings
// As review.headings.
UNWIND $ids AS id
MATCH (f:Shillscope {key: id}) USING INDEX SEEK f:Shillscope(key)
RETURN null AS kept, f {.*, only: head(COLLECT {
  WITH f WHERE f.accounts = 1
  MATCH (u)-[:IN_LEAD {role: 'member'}]->(f) RETURN u {.id, .handle} LIMIT 1})
} AS finding

// name: members
MATCH (f:Shillscope {key: $id})
RETURN COLLECT { MATCH (u)-[:IN_LEAD {role: 'member'}]->(f) RETURN u.id } AS ids

// name: of_account
MATCH (:User {id: $id})-[m:IN_LEAD]->(f:Shillscope) WHERE f.dismissed IS NULL
WITH f, m ORDER BY m.role <> 'member', m.role
WITH f, head(collect(m.role)) AS role ORDER BY f.score DESC, f.id
RETURN f.id AS id, f.detector AS detector, f.title AS title, role, f.summary AS summary

// name: of_accounts
UNWIND $ids AS id
MATCH (u:User {id: id})-[:IN_LEAD]->(f:Shillscope) USING INDEX SEEK u:User(id)
RETURN collect(DISTINCT f.key) AS ids

// name: tally
UNWIND $ids AS id
MATCH (f:Shillscope {key: id}) USING INDEX SEEK f:Shillscope(key)
SET f.confirmed = COUNT { MATCH (u)-[:IN_LEAD {role: 'member'}]->(f) WHERE u.verdict = 'confirmed' },
  f.cleared = COUNT { MATCH (u)-[:IN_LEAD {role: 'member'}]->(f) WHERE u.verdict = 'cleared' }

// name: dismissals
// Those that stand, the latest last.
MATCH (v:Verdict) WHERE v.finding STARTS WITH 'lead-' AND v.number IS NOT NULL
WITH v ORDER BY v.number
WITH collect(v) AS entries, collect(v.undoes) AS undone
UNWIND [v IN entries WHERE v.verdict = 'dismissed' AND NOT v.number IN undone] AS v
RETURN v.number AS number, v.finding AS lead, v.members AS members

// name: hide
MATCH (f:Shillscope) WHERE f.key STARTS WITH 'lead-'
SET f.dismissed = $numbers[f.id]
