// Constraints, indexes, the format version and the writers' lock.
// Nodes labelled :Shillscope are the program's own bookkeeping, each with a unique `key`.

// name: bookkeeping_key
CREATE CONSTRAINT shillscope_key IF NOT EXISTS FOR (n:Shillscope) REQUIRE n.key IS UNIQUE

// name: user_id
CREATE CONSTRAINT shillscope_user_id IF NOT EXISTS FOR (n:User) REQUIRE n.id IS UNIQUE

// name: post_id
CREATE CONSTRAINT shillscope_post_id IF NOT EXISTS FOR (n:Post) REQUIRE n.id IS UNIQUE

// name: finding_id
// No constraint: in a shared database it would also bind other people's :Finding nodes.
CREATE INDEX shillscope_finding_id IF NOT EXISTS FOR (n:Finding) ON (n.id)

// name: item_id
// No constraint either: a shop's :Item nodes are not ours to bind.
CREATE INDEX shillscope_item_id IF NOT EXISTS FOR (n:Item) ON (n.id)

// name: item_domain
CREATE INDEX shillscope_item_domain IF NOT EXISTS FOR (n:Item) ON (n.domain)

// name: user_handle
CREATE INDEX shillscope_user_handle IF NOT EXISTS FOR (n:User) ON (n.handle)

// name: finding_rank
CREATE INDEX shillscope_finding_rank IF NOT EXISTS FOR (n:Finding) ON (n.detector, n.score)

// name: verdict_number
CREATE INDEX shillscope_verdict_number IF NOT EXISTS FOR (n:Verdict) ON (n.number)

// name: verdict_finding
CREATE INDEX shillscope_verdict_finding IF NOT EXISTS FOR (n:Verdict) ON (n.finding)

// name: indexes_in_the_way
SHOW RANGE INDEXES YIELD name, entityType, labelsOrTypes, properties, owningConstraint
WHERE owningConstraint IS NULL AND entityType = 'NODE'
  AND labelsOrTypes + properties IN [['User', 'id'], ['Post', 'id'], ['Shillscope', 'key']]
RETURN name, ':' + labelsOrTypes[0] + '(' + properties[0] + ')' AS covers ORDER BY name

// name: set_aside_long_handles
// An index takes about 8,000 bytes. Loads now refuse such a handle, but format 1 may hold one.
MATCH (u:User) WHERE u.id IS :: STRING NOT NULL AND size(toStringOrNull(u.handle)) > 2000
SET u.long_handle = u.handle, u.handle = left(u.handle, 2000)

// name: await_indexes
CALL db.awaitIndexes(3600)

// name: graph
MATCH (graph:Shillscope {key: 'graph'}) RETURN properties(graph) AS graph

// name: mark_new_graph
MERGE (graph:Shillscope {key: 'graph'}) ON CREATE SET graph.format = $format

// name: update_graph
MATCH (graph:Shillscope {key: 'graph'}) SET graph += $properties

// name: take_lock
// The first SET takes Neo4j's write lock, so that two takers cannot both see the lease free.
MERGE (lock:Shillscope {key: 'lock'})
SET lock.taking = true
REMOVE lock.taking
WITH lock, lock.holder IS NULL OR lock.holder = $dead OR lock.expires < datetime.realtime() AS free
FOREACH (_ IN CASE WHEN free THEN [1] ELSE [] END |
  SET lock += $me, lock.expires = datetime.realtime() + duration({seconds: $lease}))
RETURN lock {.holder, .host, .machine, .pid, .started} AS lock

// name: renew_lock
MATCH (lock:Shillscope {key: 'lock'})
SET lock.taking = true
REMOVE lock.taking
WITH lock WHERE lock.holder = $holder
SET lock.expires = datetime.realtime() + duration({seconds: $lease})
RETURN true AS held

// name: release_lock
MATCH (lock:Shillscope {key: 'lock'})
SET lock.taking = true
REMOVE lock.taking
WITH lock WHERE lock.holder = $holder
SET lock = {key: 'lock'}

// name: current_lock
MATCH (lock:Shillscope {key: 'lock'}) WHERE lock.expires > datetime.realtime()
RETURN lock {.holder, .host, .machine, .pid, .started} AS lock

// name: any_data
MATCH (n) WHERE NOT n:Shillscope RETURN true AS found LIMIT 1

// name: counts
RETURN COUNT { (:User) } AS users, COUNT { (:Post) } AS posts,
  <<counts>>,
  COUNT { (:User)-[:UNFOLLOWED]->() } AS unfollows, COUNT { (:User)-[:HAS_SNAPSHOT]->() } AS snapshots

// name: tagged_transactions
SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData.shillscope = $tag RETURN transactionId

// name: terminate
TERMINATE TRANSACTIONS $ids
