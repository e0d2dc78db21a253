// Loading. Parameters are parallel lists; a column with no value at all is sent as null.
// Times travel as epoch milliseconds, and nodes that were just looked up as id(): see pull.cypher.
// Neo4j gives a deleted node's id() to the next new one, so a write also checks each node's label and own id,
// and says how many rows it wrote. The CASE keeps the planner from answering that check with an index.
// Batches name their index, here and in the other files: just after a first load its statistics still say
// that it is empty, and the planner would then scan all of it for every row.

// name: find_users
UNWIND $id AS id
MATCH (n:User {id: id}) USING INDEX SEEK n:User(id)
RETURN collect([id, id(n)]) AS rows

// name: create_users
UNWIND $id AS id
CREATE (n:User {id: id})
RETURN collect(id) AS id, collect(id(n)) AS node

// name: find_posts
UNWIND $id AS id
MATCH (n:Post {id: id}) USING INDEX SEEK n:Post(id)
RETURN collect([id, id(n)]) AS rows

// name: create_posts
UNWIND $id AS id
CREATE (n:Post {id: id})
RETURN collect(id) AS id, collect(id(n)) AS node

// name: find_items
UNWIND $id AS id
MATCH (n:Item {id: id}) USING INDEX SEEK n:Item(id)
RETURN collect([id, id(n)]) AS rows

// name: create_items
// MERGE, since no constraint would stop a repeated transaction from making a second one.
UNWIND range(0, $size - 1) AS i
MERGE (n:Item {id: $id[i]})
SET n.kind = $kind[i], n.value = $value[i], n.domain = $domain[i]
RETURN collect($id[i]) AS id, collect(id(n)) AS node

// name: stored_users
UNWIND $id AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN collect([id, u.handle, u.name, u.bio, u.lang, u.created_at.epochMillis, u.observed_at.epochMillis,
  u.followers_count, u.following_count, u.posts_count, u.likes_count, u.listed_count,
  u.verified, u.celebrity, u.has_avatar]) AS rows

// name: write_users
UNWIND range(0, $size - 1) AS i
MERGE (u:User {id: $id[i]})
SET u += {
  handle: $handle[i], name: $name[i], bio: $bio[i], lang: $lang[i],
  created_at: CASE WHEN $created_at[i] IS NOT NULL THEN datetime({epochMillis: $created_at[i]}) END,
  observed_at: CASE WHEN $observed_at[i] IS NOT NULL THEN datetime({epochMillis: $observed_at[i]}) END,
  followers_count: $followers_count[i], following_count: $following_count[i], posts_count: $posts_count[i],
  likes_count: $likes_count[i], listed_count: $listed_count[i],
  verified: $verified[i], celebrity: $celebrity[i], has_avatar: $has_avatar[i]}

// name: stored_snapshots
UNWIND $id AS id
MATCH (u:User {id: id})-[:HAS_SNAPSHOT]->(s) USING INDEX SEEK u:User(id)
RETURN collect([id, s.observed_at.epochMillis, s.handle, s.name, s.bio,
  s.followers_count, s.following_count, s.posts_count, s.likes_count, s.listed_count]) AS rows

// name: write_snapshots
UNWIND range(0, $size - 1) AS i
MATCH (u:User {id: $id[i]}) USING INDEX SEEK u:User(id)
MERGE (u)-[:HAS_SNAPSHOT]->(s:Snapshot {observed_at: datetime({epochMillis: $observed_at[i]})})
SET s += {
  handle: $handle[i], name: $name[i], bio: $bio[i],
  followers_count: $followers_count[i], following_count: $following_count[i], posts_count: $posts_count[i],
  likes_count: $likes_count[i], listed_count: $listed_count[i]}
RETURN count(DISTINCT i) AS written

// name: stored_priors
UNWIND $user_id AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN collect([id, u.prior, u.prior_confidence]) AS rows

// name: write_priors
UNWIND range(0, $size - 1) AS i
MERGE (u:User {id: $user_id[i]})
SET u.prior = $prior[i], u.prior_confidence = $confidence[i]

// name: stored_posts
UNWIND $id AS id
MATCH (p:Post {id: id}) USING INDEX SEEK p:Post(id)
RETURN collect([id, head([(p)<-[:POSTED]-(author) | author.id]),
  p.created_at.epochMillis, p.text, p.lang, p.approximate, p.client, p.quote_of]) AS rows

// name: write_posts
UNWIND range(0, $size - 1) AS i
MERGE (p:Post {id: $id[i]})
SET p += {
  created_at: CASE WHEN $created_at[i] IS NOT NULL THEN datetime({epochMillis: $created_at[i]}) END,
  text: $text[i], lang: $lang[i], approximate: $approximate[i], client: $client[i], quote_of: $quote_of[i]}

// name: write_authors
UNWIND range(0, $size - 1) AS i
MATCH (p:Post {id: $id[i]}) USING INDEX SEEK p:Post(id)
OPTIONAL MATCH (p)<-[old:POSTED]-()
DELETE old
WITH DISTINCT i, p
MATCH (a) WHERE id(a) = $source[i] AND CASE WHEN a:User THEN a.id END = $source_id[i]
CREATE (a)-[:POSTED]->(p)
RETURN count(*) AS written

// name: stored_events
UNWIND range(0, $size - 1) AS i
WITH $source[i] AS source, $target[i] AS targets
MATCH (a) WHERE id(a) = source
MATCH (a)-[r:<<types>>]->(b) WHERE id(b) IN targets
RETURN collect([source, id(b), <<stored>>]) AS rows

// name: follows_by_record
UNWIND range(0, $size - 1) AS i
WITH $follower_id[i] AS follower, $record[i] AS records
MATCH (u:User {id: follower})-[r:FOLLOWS|FOLLOWED]->(b) USING INDEX SEEK u:User(id) WHERE r.record IN records
RETURN collect([follower, r.record, b.id]) AS rows

// name: forget_events
UNWIND range(0, $size - 1) AS i
MATCH (a) WHERE id(a) = $source[i] AND CASE WHEN a:User THEN a.id END = $source_id[i]
MATCH (b) WHERE id(b) = $target[i] AND CASE WHEN b:<<target>> THEN b.id END = $target_id[i]
CALL (a, b) {
  MATCH (a)-[r:<<types>>]->(b)
  DELETE r
}

// name: create_bare_follows
UNWIND range(0, $size - 1) AS i
MATCH (a) WHERE id(a) = $source[i] AND CASE WHEN a:User THEN a.id END = $source_id[i]
UNWIND range(0, size($target[i]) - 1) AS j
MATCH (b) WHERE id(b) = $target[i][j] AND CASE WHEN b:User THEN b.id END = $target_id[i][j]
CREATE (a)-[:FOLLOWS]->(b)
RETURN count(*) AS written

// name: create_events
UNWIND range(0, $size - 1) AS i
MATCH (a) WHERE id(a) = $source[i] AND CASE WHEN a:User THEN a.id END = $source_id[i]
MATCH (b) WHERE id(b) = $target[i] AND CASE WHEN b:<<target>> THEN b.id END = $target_id[i]
CREATE (a)-[:<<new_type>> {<<properties>>}]->(b)
RETURN count(*) AS written

// name: stored_messages
// What these accounts wrote, in the columns of a comment. A post is on itself.
UNWIND $id AS id
MATCH (u:User {id: id})-[r:POSTED|COMMENTED]->(p:Post) USING INDEX SEEK u:User(id)
WITH CASE WHEN r:POSTED THEN [id, p.id, p.id, p.text, p.created_at.epochMillis, p.approximate]
  ELSE [id, p.id, r.id, r.text, r.at.epochMillis, r.approximate] END AS message
WHERE message[3] IS NOT NULL
RETURN collect(message) AS rows

// name: rename_users
// A bare id may be another platform's. It is this account if it has its handle, or a neighbour in its scope.
UNWIND range(0, $size - 1) AS i
MATCH (n:User {id: $former_id[i]}) USING INDEX SEEK n:User(id)
WHERE coalesce(n.handle = $handle[i], EXISTS { (n)--(other) WHERE other.id STARTS WITH $scope[i] })
OPTIONAL MATCH (taken:User {id: $id[i]}) USING INDEX SEEK taken:User(id)
WITH i, n, taken WHERE taken IS NULL
SET n.id = $id[i]
RETURN count(*) AS changed

// name: rename_posts
UNWIND range(0, $size - 1) AS i
MATCH (n:Post {id: $former_id[i]}) USING INDEX SEEK n:Post(id)
WHERE EXISTS { (n)<--(other) WHERE other.id STARTS WITH $scope[i] }
OPTIONAL MATCH (taken:Post {id: $id[i]}) USING INDEX SEEK taken:Post(id)
WITH $id[i] AS id, $former_id[i] AS former, n, taken WHERE taken IS NULL
SET n.id = id
WITH id, former, n
CALL (id, former, n) {
  MATCH (n)<-[:POSTED|COMMENTED]-(writer)
  WITH DISTINCT writer
  MATCH (writer)-[s:SHARED {post_id: former}]->()
  SET s.post_id = id, s.message_id = CASE s.message_id WHEN former THEN id ELSE s.message_id END
}
RETURN count(*) AS changed

// name: forget_shares
UNWIND range(0, $size - 1) AS i
MATCH (u:User {id: $user_id[i]}) USING INDEX SEEK u:User(id)
MATCH (item:Item {id: $item[i]}) USING INDEX SEEK item:Item(id)
MATCH (u)-[s:SHARED {message_id: $message_id[i]}]->(item)
DELETE s
WITH DISTINCT item
FOREACH (_ IN CASE WHEN COUNT { (item)--() } = 0 THEN [1] ELSE [] END | DELETE item)
RETURN count(*) AS changed

// name: forget_own_shares
UNWIND range(0, $size - 1) AS i
MATCH (p:Post {id: $id[i]})<-[:POSTED]-(u) USING INDEX SEEK p:Post(id)
WHERE u.id = $user_id[i] AND p.text IS NOT NULL
MATCH (u)-[s:SHARED {post_id: p.id, message_id: p.id}]->(item)
DELETE s
WITH DISTINCT item
FOREACH (_ IN CASE WHEN COUNT { (item)--() } = 0 THEN [1] ELSE [] END | DELETE item)
RETURN count(*) AS changed

// name: forget_posts
// One that anything else points at stays.
UNWIND range(0, $size - 1) AS i
MATCH (p:Post {id: $id[i]})<-[:POSTED]-(u) USING INDEX SEEK p:Post(id)
WHERE u.id = $user_id[i] AND p.text IS NOT NULL AND COUNT { (p)--() } = 1
DETACH DELETE p
RETURN count(*) AS changed

// name: record
MERGE (load:Load {id: $id})
ON CREATE SET load += $properties, load.at = datetime()

// name: recorded
MATCH (load:Load {id: $id}) RETURN true AS found

// name: records
MATCH (load:Load) WHERE load.checksum IS NOT NULL
RETURN load.file AS file, load.format AS format, load.checksum AS checksum, load.read AS read,
  load.rejected AS rejected, toString(load.at) AS at
ORDER BY load.at, file

// name: inbox_files
MATCH (n:Shillscope) WHERE n.key STARTS WITH 'inbox:'
RETURN n.file AS file, n.state AS state, coalesce(n.waits, false) AS waits

// name: note_inbox_file
MERGE (n:Shillscope {key: 'inbox:' + $file})
SET n.file = $file, n.state = $state, n.waits = $waits, n.cause = $cause, n.checksum = $checksum, n.at = datetime()

// name: unloaded_inbox_files
// A later load of the same bytes, as with --map, settles it.
MATCH (n:Shillscope) WHERE n.key STARTS WITH 'inbox:' AND n.cause IS NOT NULL
  AND NOT EXISTS { MATCH (load:Load) WHERE load.checksum = n.checksum AND load.at > n.at }
RETURN n.file AS file, n.cause AS cause ORDER BY file

// name: forget_inbox_files
UNWIND $files AS file
MATCH (n:Shillscope {key: 'inbox:' + file})
DELETE n
