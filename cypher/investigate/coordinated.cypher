// A coordinated group and what it pushed
// Each member's acts on the finding's posts and items, a thing at a time, with the seconds after the first member.
// $finding: a coordination finding's id, or null for the worst group
// $limit: the most acts to show
WITH null /* $finding */ AS finding
MATCH (f:Finding {detector: 'coordination'}) WHERE f.digest IS NOT NULL AND (finding IS NULL OR f.id = finding)
WITH f ORDER BY f.score DESC, f.id LIMIT 1
MATCH (u:User)-[:MEMBER_OF {role: 'member'}]->(f)
WITH f, u, COLLECT { MATCH (f)-[:CONCERNS]->(thing) RETURN thing } AS things
MATCH (u)-[act:RETWEETED|LIKED|COMMENTED|SHARED]->(thing) WHERE thing IN things AND act.at IS NOT NULL
WITH f, thing, min(act.at) AS first, collect(act) AS acts
UNWIND acts AS act
WITH f, thing, first, act, startNode(act) AS u ORDER BY first, thing.id, act.at, u.id, type(act) LIMIT 300 /* $limit */
RETURN f.id AS finding, u.id AS id, u.handle AS handle, toLower(type(act)) AS act, thing.id AS thing, act.at AS at,
  act.at.epochSeconds - first.epochSeconds AS seconds_after_first, [u, act, thing] AS picture
