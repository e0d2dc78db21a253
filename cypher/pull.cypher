// Pulling the graph into arrays. Each query answers for a page of nodes with one record, because the
// driver's cost is per record. Nodes travel as id(): it is several times cheaper than any string.
// Another program's node may take over a deleted one's id(), so properties are read only from our labels.
// $since and $until are datetimes or null.

// name: users
MATCH (n:User) WHERE n.id > $after
WITH n, n.id AS id ORDER BY id LIMIT $limit
RETURN collect(id(n)) AS node, collect(id) AS id

// name: posts
MATCH (n:Post) WHERE n.id > $after
WITH n, n.id AS id ORDER BY id LIMIT $limit
RETURN collect(id(n)) AS node, collect(id) AS id

// name: items
MATCH (n:Item) WHERE n.id > $after AND n.id CONTAINS ':'
WITH n, n.id AS id ORDER BY id LIMIT $limit
RETURN collect(id(n)) AS node, collect(id) AS id

// name: some_nodes
// Authors come with their posts, since chance would seldom bring the two together.
RETURN COLLECT { MATCH (n:User) RETURN id(n) LIMIT $limit } AS User,
  COLLECT { MATCH (n:Post) RETURN id(n) LIMIT $limit } AS Post,
  COLLECT {
    MATCH (n:Post) WITH n LIMIT $limit
    MATCH (author:User)-[:POSTED]->(n) WITH DISTINCT author
    MATCH (author)-[:POSTED]->(post) RETURN [id(author), id(post)] LIMIT $limit
  } AS authored

// name: neighbours
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node
MATCH (n)-[:FOLLOWS]-(other:User)
RETURN collect(DISTINCT id(other)) AS found

// name: across_posts
// From accounts to the posts that they touched, or from posts to those accounts.
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node
MATCH (n)-[:<<on_posts>>]-(other)
RETURN collect(DISTINCT id(other)) AS found

// name: profiles
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node AND u:User
WITH node, [u.bio, u.lang, u.created_at.epochMillis, u.observed_at.epochMillis,
  u.followers_count, u.following_count, u.posts_count, u.likes_count, u.listed_count,
  u.verified, u.celebrity, u.has_avatar] AS fields
WHERE any(field IN fields WHERE field IS NOT NULL)
RETURN collect([node] + fields) AS rows

// name: names
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node AND u:User AND coalesce(u.handle, u.name) IS NOT NULL
RETURN collect([node, u.handle, u.name]) AS rows

// name: snapshots
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node
MATCH (u)-[:HAS_SNAPSHOT]->(s)
WHERE ($since IS NULL OR s.observed_at >= $since) AND ($until IS NULL OR s.observed_at < $until)
RETURN collect([node, s.observed_at.epochMillis,
  s.followers_count, s.following_count, s.posts_count, s.likes_count, s.listed_count]) AS rows

// name: bare_follows
// `detailed` tells whether the page has to be asked for again, with times and weights.
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node
MATCH (u)-[r:FOLLOWS]->(v)
RETURN collect(node) AS follower, collect(id(v)) AS followee, count(coalesce(r.at, r.weight)) AS detailed

// name: events
// collect() drops nulls, so an unknown number travels as NaN.
UNWIND $nodes AS node
MATCH (<<anchor>>) WHERE id(<<anchor>>) = node
MATCH (a)-[r:<<type>>]->(b)
WHERE ($since IS NULL OR r.at >= $since) AND ($until IS NULL OR r.at < $until)
RETURN <<pulled>>

// name: targets
UNWIND $nodes AS node
MATCH (a) WHERE id(a) = node
MATCH (a)-[r:<<type>>]->(b)
WHERE ($since IS NULL OR r.at >= $since) AND ($until IS NULL OR r.at < $until)
RETURN collect(DISTINCT id(b)) AS found

// name: unfollows
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node
MATCH (u)-[r:UNFOLLOWED]->(v)
WHERE ($since IS NULL OR r.at >= $since) AND ($until IS NULL OR r.at < $until)
RETURN collect([node, id(v), r.at.epochMillis]) AS rows

// name: authored_posts
// A post from before the window is left out, since only the tail of its thread would be seen.
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node
MATCH (u)-[:POSTED]->(p)
WHERE NOT coalesce(p.created_at < $since, false) AND NOT coalesce(p.created_at >= $until, false)
RETURN collect([id(p), node, CASE WHEN p.approximate IS NULL THEN p.created_at.epochMillis END, p.lang]) AS rows

// name: unauthored_posts
UNWIND $nodes AS node
MATCH (p) WHERE id(p) = node AND p:Post AND p.created_at IS NOT NULL AND p.approximate IS NULL AND NOT EXISTS { (p)<-[:POSTED]-() }
RETURN collect([node, null, p.created_at.epochMillis, p.lang]) AS rows

// name: post_texts
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node
MATCH (u)-[:POSTED]->(p)
WHERE p.text IS NOT NULL AND ($since IS NULL OR p.created_at >= $since) AND ($until IS NULL OR p.created_at < $until)
RETURN collect([id(p), node, CASE WHEN p.approximate IS NULL THEN p.created_at.epochMillis END, p.text, p.client]) AS rows

// name: priors
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node AND u:User AND (u.prior IS NOT NULL OR u.verdict IS NOT NULL)
RETURN collect(CASE u.verdict
  WHEN 'confirmed' THEN [node, 1.0, 1.0, 'verdict']
  WHEN 'cleared' THEN [node, 0.0, 1.0, 'verdict']
  ELSE [node, u.prior, coalesce(u.prior_confidence, 1.0), 'loaded'] END) AS rows

// name: results
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node AND u:User AND (u.risk IS NOT NULL OR u.verdict IS NOT NULL)
RETURN collect([node] + [key IN $keys | u[key]]) AS rows

// name: sizes
UNWIND $nodes AS node
MATCH (u) WHERE id(u) = node
MATCH (u)-[r:<<any_event>>]->()
WHERE ($since IS NULL OR r.at >= $since) AND ($until IS NULL OR r.at < $until)
RETURN <<tallies>>
