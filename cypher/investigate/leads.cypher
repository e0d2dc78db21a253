// Leads
// The oddest things in the data, best first, with some of their accounts. They accuse nobody.
// $limit: the most leads to show
MATCH (f:Shillscope) WHERE f.key STARTS WITH 'lead-' AND f.dismissed IS NULL
WITH f ORDER BY f.score DESC, f.id LIMIT 10 /* $limit */
RETURN f.id AS lead, f.title AS title, f.accounts AS accounts, f.summary AS reason, f.innocent AS innocent,
  f.collect AS collect, COLLECT { MATCH path = (u)-[:IN_LEAD]->(f) RETURN path ORDER BY u.id LIMIT 20 } AS picture
