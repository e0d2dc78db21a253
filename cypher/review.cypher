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
// A finding has a tally once any of its accused had a verdict, and a state while all of them have one.
// `given` are the verdicts given on the finding itself. If those only clear, it is not listed as confirmed
// for what its members did elsewhere.
UNWIND $ids AS id
OPTIONAL MATCH (old:Shillscope {key: 'tally:' + id})
DELETE old
WITH id
MATCH (f:Finding {id: id})<-[m:MEMBER_OF]-(u) USING INDEX SEEK f:Finding(id)
WHERE f.digest IS NOT NULL AND m.label IN $accusing
WITH DISTINCT f, u
OPTIONAL MATCH (u)<-[:ABOUT]-(v:Verdict) WHERE v.number IS NOT NULL
WITH f, count(DISTINCT u) AS accused, count(DISTINCT CASE WHEN u:Confirmed THEN u END) AS confirmed,
  count(DISTINCT CASE WHEN u:Cleared THEN u END) AS cleared, collect(DISTINCT v) AS entries,
  collect(DISTINCT v.undoes) AS undone
WHERE confirmed + cleared + size(entries) > 0
WITH f, accused, confirmed, cleared, entries,
  [v IN entries WHERE v.finding = f.id AND v.undoes IS NULL AND NOT v.number IN undone | v.verdict] AS given
CREATE (:Shillscope {
  key: 'tally:' + f.id, finding: f.id, of: f.detector, score: f.score, accounts: accused,
  confirmed: confirmed, cleared: cleared, entries: [v IN entries | v.number], given: given,
  state: CASE WHEN confirmed + cleared < accused THEN null
    WHEN confirmed = 0 OR cleared > 0 AND 'cleared' IN given AND NOT 'confirmed' IN given THEN 'cleared'
    ELSE 'confirmed' END})

// name: tallies
UNWIND $ids AS id
OPTIONAL MATCH (tally:Shillscope {key: 'tally:' + id})
RETURN id, coalesce(tally.state, 'open') AS state, coalesce(tally.given, []) AS given

// name: entries
// Those of the log about a finding's accused. A tally from an earlier release does not list them.
MATCH (tally:Shillscope {key: 'tally:' + $id})
CALL (tally) {
  UNWIND tally.entries AS number
  MATCH (v:Verdict {number: number}) USING INDEX SEEK v:Verdict(number) RETURN v
  UNION
  WITH tally WHERE tally.entries IS NULL
  MATCH (f:Finding {id: tally.finding})<-[m:MEMBER_OF]-()<-[:ABOUT]-(v) USING INDEX SEEK f:Finding(id)
  WHERE m.label IN $accusing AND v.number IS NOT NULL RETURN v
}
RETURN collect([v.number, v.request]) AS rows

// name: verdicts_of
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN collect([id, u.verdict,
  COLLECT { MATCH (u)-[m:MEMBER_OF]->(f) WHERE m.label IN $accusing RETURN DISTINCT f.id }]) AS rows

// name: headings
// `only` is the accused of a finding that has just one. Among many other members, it is `kept` as JSON.
UNWIND $ids AS id
MATCH (f:Finding {id: id}) USING INDEX SEEK f:Finding(id) WHERE f.digest IS NOT NULL
OPTIONAL MATCH (tally:Shillscope {key: 'tally:' + id})
OPTIONAL MATCH (kept:Shillscope {key: 'kept:only:' + id})
RETURN kept.value AS kept, f {
  .*, confirmed: coalesce(tally.confirmed, 0), cleared: coalesce(tally.cleared, 0),
  only: head(COLLECT {
    WITH f WHERE f.accounts = 1 AND kept IS NULL
    MATCH (u)-[m:MEMBER_OF]->(f) WITH u, m LIMIT $sample
    WITH u, m WHERE m.label IN $accusing RETURN u {.id, .handle} LIMIT 1})
} AS finding

// name: overlaps
// `what` is a member's role here, or 'post' or 'item'. `accused` is how many of them the other accuses.
MATCH (f:Finding {id: $id}) WHERE f.digest IS NOT NULL
MATCH (f)-[here:MEMBER_OF|CONCERNS]-(shared)
CALL (shared) { MATCH (shared)-[there:MEMBER_OF|CONCERNS]-(other) RETURN there, other LIMIT $each }
WITH other, there, shared, coalesce(here.role, CASE WHEN shared:Post THEN 'post' ELSE 'item' END) AS what
WHERE other <> f
WITH other, what, count(DISTINCT shared) AS shared,
  count(DISTINCT CASE WHEN there.label IN $accusing THEN shared END) AS accused
WHERE other.digest IS NOT NULL
RETURN collect([other.id, what, shared, accused]) AS rows

// name: pushed
// The limit is for links and for the rest apart, since hashtags would crowd the links out.
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
CALL (u) { MATCH (u)-[:SHARED]->(item) RETURN item LIMIT $each }
WITH item.id AS id, count(DISTINCT u) AS accounts WHERE accounts >= $fewest OR id IN $first
WITH id, accounts ORDER BY id IN $first DESC, accounts DESC, id
WITH id STARTS WITH 'link:' AS is_link, collect({id: id, accounts: accounts})[..$limit] AS items
UNWIND items AS item
RETURN item.id AS id, item.accounts AS accounts

// name: findings_of_items
// Those that concern the item, or enough of whose accused are among a sample of its sharers.
UNWIND $ids AS id
MATCH (item:Item {id: id}) USING INDEX SEEK item:Item(id)
CALL (item) {
  MATCH (f)-[:CONCERNS]->(item) RETURN f LIMIT $each
  UNION
  MATCH (u)-[:SHARED]->(item) WITH u LIMIT $sample
  WITH DISTINCT u MATCH (u)-[m:MEMBER_OF]->(f) WHERE m.label IN $accusing
  WITH f, count(DISTINCT u) AS sharers
  WHERE sharers = f.accounts OR sharers > 1 AND (sharers >= $share * f.accounts OR sharers >= $share * $sample)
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
WITH v, $undoing + COLLECT { MATCH (undoing:Verdict) WHERE undoing.undoes IS NOT NULL RETURN undoing.undoes } AS undone
MATCH (v)-[:ABOUT]->(u)
WITH v, u, COLLECT {
  MATCH (entry:Verdict)-[:ABOUT]->(u) WHERE entry.undoes IS NULL AND NOT entry.number IN undone
  RETURN entry ORDER BY entry.number DESC LIMIT 2
} AS standing
WHERE standing[0] = v
RETURN v.finding AS finding, coalesce(standing[1].verdict, 'none') AS verdict, collect(u.id) AS ids
ORDER BY verdict

// name: surroundings
MATCH (u:User {id: $id})
RETURN COLLECT {
    CALL (u) {
      MATCH (u)<-[:FOLLOWS]-(other) RETURN other LIMIT $each
      UNION
      MATCH (u)-[:FOLLOWS]->(other) RETURN other LIMIT $each
    }
    RETURN other.id ORDER BY coalesce(other.risk, 0) DESC, other.id LIMIT $limit
  } AS accounts,
  COLLECT { MATCH (u)-[:<<on_posts>>]->(p) RETURN p.id LIMIT $limit } AS posts

// name: links
// Only outwards, so that an account's many followers cost nothing.
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN id, u.handle AS handle, u.verdict AS verdict, COUNT { (u)-->() } > $each AS busy, COLLECT {
  CALL (u) {
    MATCH (u)-[r:FOLLOWS]->(other) WITH r, other LIMIT $each WHERE other.id IN $ids RETURN r, other
    UNION ALL
    WITH u WHERE $posts <> []
    MATCH (u)-[r:<<on_posts>>]->(other) WITH r, other LIMIT $each WHERE other.id IN $posts RETURN r, other
    UNION ALL
    WITH u WHERE $items <> []
    MATCH (u)-[r:SHARED]->(other) WITH r, other LIMIT $each WHERE other.id IN $items RETURN r, other
  }
  RETURN DISTINCT [type(r), other.id]
} AS links

// name: next_findings
// Ordered by the detector too, since only then does the order come from the index.
UNWIND $detectors AS detector
CALL (detector) {
  MATCH (f:Finding) USING INDEX SEEK f:Finding(detector, score) WHERE f.detector = detector AND f.score <= $score
  WITH f ORDER BY f.detector DESC, f.score DESC, f.accounts DESC, f.id
  WITH f WHERE f.digest IS NOT NULL
    AND (f.score < $score OR f.accounts < $accounts OR f.accounts = $accounts AND f.id > $id)
    AND NOT ($open AND EXISTS { MATCH (tally:Shillscope {key: 'tally:' + f.id}) WHERE tally.state IS NOT NULL })
  RETURN f LIMIT $limit
}
RETURN collect([f.score, coalesce(f.accounts, 0), f.id]) AS rows

// name: earlier_findings
UNWIND $detectors AS detector
CALL (detector) {
  MATCH (f:Finding) USING INDEX SEEK f:Finding(detector, score) WHERE f.detector = detector AND f.score >= $score
  WITH f ORDER BY f.detector, f.score, f.accounts, f.id DESC
  WITH f WHERE f.digest IS NOT NULL
    AND (f.score > $score OR f.accounts > $accounts OR f.accounts = $accounts AND f.id < $id)
    AND NOT ($open AND EXISTS { MATCH (tally:Shillscope {key: 'tally:' + f.id}) WHERE tally.state IS NOT NULL })
  RETURN f LIMIT $limit
}
RETURN collect([f.score, coalesce(f.accounts, 0), f.id]) AS rows

// name: places
UNWIND $ids AS id
MATCH (f:Finding {id: id}) USING INDEX SEEK f:Finding(id) WHERE f.digest IS NOT NULL
RETURN collect([f.score, coalesce(f.accounts, 0), f.id]) AS rows

// name: decided
// It follows the number of findings that people have decided.
MATCH (tally:Shillscope) WHERE tally.key STARTS WITH 'tally:' AND tally.state IS NOT NULL
RETURN tally.of AS detector, tally.state AS state, count(*) AS findings,
  collect(CASE WHEN tally.state = $listed THEN [tally.score, tally.accounts, tally.finding] END) AS rows

// name: profiles
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
RETURN u {
  .id, .handle, .name, .verdict, .verified, .has_avatar, .followers_count, .following_count, .posts_count,
  bio: left(u.bio, $length), created: toString(date(u.created_at)), score: u[$score], suspect: u:Suspect,
  follows: COUNT { (u)-[:FOLLOWS]->() }, followers: COUNT { (u)<-[:FOLLOWS]-() },
  done: COUNT { (u)-[:<<on_posts>>]->() },
  findings: COLLECT {
    MATCH (u)-[m:MEMBER_OF]->(f) WITH m, f LIMIT $each WHERE m.label IN $accusing RETURN f {.id, .detector}}
} AS profile

// name: acts
// What a finding concerns comes first, then an account's own words, the latest first.
UNWIND $ids AS id
MATCH (u:User {id: id}) USING INDEX SEEK u:User(id)
WITH u, COLLECT {
  WITH u WHERE $items <> []
  MATCH (u)-[s:SHARED]->(item) WITH s, item LIMIT $each WHERE item.id IN $items AND s.message_id IS NOT NULL
  RETURN s.message_id
} AS carriers
RETURN u.id AS id, COLLECT {
  CALL (u) {
    MATCH (u)-[r:POSTED]->(thing) RETURN r, thing LIMIT $each
    UNION ALL MATCH (u)-[r:COMMENTED]->(thing) RETURN r, thing LIMIT $each
    UNION ALL MATCH (u)-[r:RETWEETED]->(thing) RETURN r, thing LIMIT $each
    UNION ALL MATCH (u)-[r:LIKED]->(thing) RETURN r, thing LIMIT $each
    UNION ALL MATCH (u)-[r:SHARED]->(thing) WITH r, thing LIMIT $each WHERE r.message_id IS NULL RETURN r, thing
  }
  WITH r, thing, CASE WHEN r:POSTED THEN thing.created_at ELSE r.at END AS at,
    CASE WHEN r:POSTED THEN thing.approximate ELSE r.approximate END AS approximate,
    CASE WHEN r:COMMENTED THEN r.text ELSE thing.text END AS text,
    CASE WHEN r:SHARED THEN thing.id IN $items
    ELSE thing.id IN $posts OR coalesce(r.id, thing.id) IN carriers END AS concerned
  RETURN [type(r), thing.id, at.epochSeconds, approximate, left(text, $length), concerned]
  ORDER BY concerned DESC, r:POSTED OR r:COMMENTED DESC, coalesce(at.epochSeconds, 0) DESC, thing.id
  LIMIT $limit
} AS acts

// name: times
// For each kind of activity: its name, how often, and the times of a sample.
MATCH (u:User {id: $id})
RETURN [
  ['posts', COUNT { (u)-[:POSTED]->() },
    COLLECT { MATCH (u)-[:POSTED]->(p) RETURN p.created_at.epochSeconds LIMIT $each }],
  ['comments', COUNT { (u)-[:COMMENTED]->() },
    COLLECT { MATCH (u)-[r:COMMENTED]->() RETURN r.at.epochSeconds LIMIT $each }],
  ['retweets', COUNT { (u)-[:RETWEETED]->() },
    COLLECT { MATCH (u)-[r:RETWEETED]->() RETURN r.at.epochSeconds LIMIT $each }],
  ['likes', COUNT { (u)-[:LIKED]->() }, COLLECT { MATCH (u)-[r:LIKED]->() RETURN r.at.epochSeconds LIMIT $each }],
  ['shares', COUNT { (u)-[:SHARED]->() }, COLLECT { MATCH (u)-[r:SHARED]->() RETURN r.at.epochSeconds LIMIT $each }],
  ['follows', COUNT { (u)-[:FOLLOWS]->() },
    COLLECT { MATCH (u)-[r:FOLLOWS]->() RETURN r.at.epochSeconds LIMIT $each }],
  ['unfollows', COUNT { (u)-[:UNFOLLOWED]->() },
    COLLECT { MATCH (u)-[r:UNFOLLOWED]->() RETURN r.at.epochSeconds LIMIT $each }],
  ['new followers', COUNT { (u)<-[:FOLLOWS]-() },
    COLLECT { MATCH (u)<-[r:FOLLOWS]-() RETURN r.at.epochSeconds LIMIT $each }]
] AS kinds, COLLECT {
  MATCH (u)-[:HAS_SNAPSHOT]->(s) WITH s LIMIT $each WHERE s.followers_count IS NOT NULL
  RETURN [s.observed_at.epochSeconds, s.followers_count]
} AS counts

// name: log
// Of a finding with these further `numbers`, of an account, or else of everything.
CALL () {
  MATCH (v:Verdict) USING INDEX SEEK v:Verdict(number) WHERE v.number < $before AND $finding IS NULL AND $account IS NULL
  RETURN v ORDER BY v.number DESC LIMIT $limit
  UNION
  MATCH (v:Verdict {finding: $finding}) USING INDEX SEEK v:Verdict(finding) RETURN v
  UNION
  MATCH (v:Verdict) USING INDEX SEEK v:Verdict(number) WHERE v.number IN $numbers RETURN v
  UNION
  MATCH (u:User {id: $account})<-[:ABOUT]-(v) USING INDEX SEEK u:User(id) RETURN v
}
WITH v WHERE v.number < $before
WITH v ORDER BY v.number DESC LIMIT $limit
RETURN v {
  .number, .by, .verdict, .finding, .note, .undoes, at: v.at.epochSeconds, accounts: COUNT { (v)-[:ABOUT]->() },
  account: head(COLLECT { MATCH (v)-[:ABOUT]->(u) RETURN u {.id, .handle} LIMIT 1 })
} AS entry

// name: undone
// It follows the length of the log since that entry.
MATCH (v:Verdict) USING INDEX SEEK v:Verdict(number) WHERE v.number > $since
RETURN collect(v.undoes) AS numbers

// name: given_by
// The entries of one person that are not undone, the latest first.
MATCH (v:Verdict) USING INDEX SEEK v:Verdict(number) WHERE v.number > 0
WITH v ORDER BY v.number DESC
WITH collect(v.undoes) AS undone, collect(CASE WHEN v.by = $by AND v.undoes IS NULL THEN v.number END) AS given
RETURN [number IN given WHERE NOT number IN undone] AS numbers

// name: accounts_beginning
UNWIND $beginnings AS beginning
CALL (beginning) {
  MATCH (u:User) USING INDEX SEEK u:User(handle) WHERE u.handle STARTS WITH beginning
  RETURN u ORDER BY u.handle LIMIT $limit
}
RETURN u.id AS id ORDER BY size(u.handle), id LIMIT $limit

// name: items
CALL () {
  UNWIND $ids AS id MATCH (item:Item {id: id}) USING INDEX SEEK item:Item(id) RETURN item
  UNION
  MATCH (item:Item {domain: $domain}) USING INDEX SEEK item:Item(domain) RETURN item LIMIT $each
}
RETURN item.id AS id, item.domain AS domain, COUNT { (item)<-[:SHARED]-() } AS shares
ORDER BY id IN $ids DESC, shares DESC, id LIMIT $limit

// name: sharers
MATCH (item:Item {id: $id})<-[:SHARED]-(u) USING INDEX SEEK item:Item(id)
WITH u LIMIT $each
WITH DISTINCT u
RETURN u.id AS id ORDER BY coalesce(u.risk, 0) DESC, id LIMIT $limit

// name: findings_of_post
MATCH (post:Post {id: $id})<-[:CONCERNS]-(f) USING INDEX SEEK post:Post(id) RETURN f.id AS id LIMIT $limit
