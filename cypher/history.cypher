// Runs. Ours have a `shillscope_version`; any other :Run node belongs to someone else.

// name: bury
// The caller holds the lock, so a run still marked as running is dead.
MATCH (dead:Run {status: 'running'}) WHERE dead.shillscope_version IS NOT NULL
SET dead.status = 'interrupted', dead.holder = null

// name: begin
// An interrupted run's changes are real but were never reported, so the new run takes them over.
CALL () {
  MATCH (r:Run {status: 'interrupted'}) WHERE r.shillscope_version IS NOT NULL AND size(r.changes) > 0
  WITH r, r.changes AS changes, r.undelivered AS undelivered
  SET r.changes = [], r.undelivered = null
  RETURN reduce(steps = [], part IN collect(changes) | steps + part) AS inherited, max(undelivered) AS owed
}
OPTIONAL MATCH (earlier:Run) WHERE earlier.shillscope_version IS NOT NULL
WITH inherited, owed, coalesce(max(earlier.number), 0) + 1 AS number
CREATE (r:Run {id: 'run-' + number, number: number, status: 'running', changes: inherited})
SET r += $properties, r.undelivered = coalesce($properties.undelivered, owed)
RETURN r.id AS id

// name: add_changes
MATCH (r:Run {id: $id}) WHERE r.shillscope_version IS NOT NULL
SET r.changes = r.changes + $changes

// name: update
MATCH (r:Run {id: $id}) WHERE r.shillscope_version IS NOT NULL
SET r += $properties

// name: prune
MATCH (r:Run) WHERE r.shillscope_version IS NOT NULL
WITH r ORDER BY r.number DESC SKIP $keep
WITH r WHERE r.undelivered IS NULL
DETACH DELETE r

// name: runs
MATCH (r:Run) WHERE r.shillscope_version IS NOT NULL
RETURN r {.id, .status, .trigger, .seconds, .detectors, .settings, .scope, .inputs, .timings, .versions,
  .changed_settings, .holder, .error, started_at: toString(r.started_at), finished_at: toString(r.finished_at)} AS run
ORDER BY r.number DESC LIMIT $limit

// name: changes
MATCH (r:Run) WHERE r.shillscope_version IS NOT NULL
  AND (r.id = $id OR $id IS NULL AND r.status <> 'running')
RETURN r.id AS id, r.changes AS changes
ORDER BY r.number DESC LIMIT 1

// name: undelivered
MATCH (r:Run {undelivered: true}) WHERE r.shillscope_version IS NOT NULL AND r.status <> 'running'
RETURN r.id AS id ORDER BY r.number
