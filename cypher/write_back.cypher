// Writing results. Flag labels are always derived from findings and verdicts, by `relabel`.

// name: stored_findings
MATCH (f:Finding {detector: $detector}) WHERE f.digest IS NOT NULL
RETURN f.id AS id, f.digest AS digest, [(u)-[m:MEMBER_OF]->(f) | [u.id, m.role]] AS members
ORDER BY id

// name: delete_findings
UNWIND $ids AS id
MATCH (f:Finding {id: id}) USING INDEX SEEK f:Finding(id) WHERE f.digest IS NOT NULL
OPTIONAL MATCH (plots:Shillscope {key: 'plots:' + id})
DETACH DELETE f, plots

// name: write_findings
UNWIND $findings AS finding
MERGE (f:Finding {id: finding.properties.id, detector: finding.properties.detector})
SET f = finding.properties
WITH f, finding
CALL (f) {
  MATCH (f)-[old:CONCERNS]->()
  DELETE old
}
CALL (f, finding) {
  UNWIND finding.posts AS post
  MATCH (p:Post {id: post}) USING INDEX SEEK p:Post(id)
  CREATE (f)-[:CONCERNS]->(p)
}
CALL (f, finding) {
  UNWIND finding.items AS item
  MATCH (t:Item {id: item}) USING INDEX SEEK t:Item(id)
  CREATE (f)-[:CONCERNS]->(t)
}
CALL (f) {
  MATCH (old:Shillscope {key: 'plots:' + f.id})
  DELETE old
}

// name: write_plots
UNWIND $plots AS plots
CREATE (:Shillscope {key: 'plots:' + plots[0], plots: plots[1]})

// name: remove_members
UNWIND $members AS member
MATCH (u:User {id: member[1]}) USING INDEX SEEK u:User(id)
CALL (u, member) {
  MATCH (u)-[m:MEMBER_OF {role: member[2]}]->(f) WHERE f.id = member[0]
  DELETE m
}

// name: add_members
UNWIND $members AS member
MATCH (f:Finding {id: member[0]}) USING INDEX SEEK f:Finding(id) WHERE f.digest IS NOT NULL
MATCH (u:User {id: member[1]}) USING INDEX SEEK u:User(id)
CREATE (u)-[:MEMBER_OF {role: member[2], label: $labels[member[2]]}]->(f)

// name: relabel
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
WITH u, u:Suspect AS was,
  CASE u.verdict WHEN 'cleared' THEN []
  ELSE [(u)-[m:MEMBER_OF]->() WHERE m.label IN $flags | m.label] END AS flags
WITH u, was, flags, any(flag IN flags WHERE NOT flag IN $without_suspicion) AS now
WITH u, was, now, flags + CASE WHEN now THEN ['Suspect'] ELSE [] END AS wanted
WITH u, was, now, [label IN wanted WHERE NOT label IN labels(u)] AS missing,
  [label IN labels(u) WHERE label IN $flags + ['Suspect'] AND NOT label IN wanted] AS stale
REMOVE u:$(stale)
SET u:$(missing)
RETURN collect(CASE WHEN now AND NOT was THEN u.id END) AS new_suspects,
  collect(CASE WHEN was AND NOT now THEN u.id END) AS former_suspects

// name: scores
// A null removes the property. The check on the account's id is that of load.cypher; a row needs
// no `id` only in the very transaction that found its node.
UNWIND $rows AS row
MATCH (u) WHERE id(u) = row.node AND CASE WHEN u:User THEN u.id END = coalesce(row.id, u.id)
SET u += row.properties
RETURN count(*) AS written

// name: absent_accounts
UNWIND $ids AS id
OPTIONAL MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
WITH id, u WHERE u IS NULL
RETURN collect(id) AS ids

// name: detector_state
MERGE (state:Shillscope {key: 'detector:' + $detector})
SET state.detector = $detector, state += $properties

// name: detector_states
MATCH (state:Shillscope) WHERE state.key STARTS WITH 'detector:'
RETURN [key IN keys(state) WHERE key <> 'plots' | [key, state[key]]] AS properties

// name: log_verdict
OPTIONAL MATCH (earlier:Verdict) WHERE earlier.number IS NOT NULL
WITH coalesce(max(earlier.number), 0) + 1 AS number
CREATE (v:Verdict {number: number, verdict: $verdict, note: $note, by: $by, at: datetime(), finding: $finding})
RETURN elementId(v) AS entry, number, toString(v.at) AS at

// name: apply_verdict
MATCH (v) WHERE elementId(v) = $entry
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
CREATE (v)-[:ABOUT]->(u)
SET u.verdict = CASE WHEN v.verdict <> 'none' THEN v.verdict END
REMOVE u:Confirmed:Cleared
FOREACH (_ IN CASE WHEN v.verdict = 'confirmed' THEN [1] ELSE [] END | SET u:Confirmed)
FOREACH (_ IN CASE WHEN v.verdict = 'cleared' THEN [1] ELSE [] END | SET u:Cleared)
RETURN collect([id(u)] + [key IN $keys | u[key]]) AS rows
