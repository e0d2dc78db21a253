// Findings to review
// The findings that still have suspects without a verdict, and the account to begin with.
// $limit: the most findings to show
MATCH (f:Finding)<-[m:MEMBER_OF]-(u:User:Suspect)
WHERE m.label <> 'LockstepTarget' AND u.verdict IS NULL
WITH f, u ORDER BY u.risk DESC, u.id
WITH f, count(u) AS undecided, head(collect(u.id)) AS begin_with
RETURN f.id AS finding, f.score AS score, undecided, begin_with, f.summary AS summary
ORDER BY score DESC, finding LIMIT 50 /* $limit */
