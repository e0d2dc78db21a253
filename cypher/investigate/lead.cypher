// A lead's accounts
// Who is in a lead, their follows of each other, and what they did to its posts and items. It accuses nobody.
// $lead: a lead's id, or null for the best lead
// $limit: the most accounts to show in each role
WITH null /* $lead */ AS lead
MATCH (f:Shillscope) WHERE f.key STARTS WITH 'lead-' AND (f.id = lead OR lead IS NULL AND f.dismissed IS NULL)
WITH f ORDER BY f.score DESC, f.id LIMIT 1
MATCH (u:User)-[m:IN_LEAD]->(f)
WITH f, u, m ORDER BY u.id
WITH f, m.role AS role, collect(m)[..60 /* $limit */] AS some
UNWIND some AS m
WITH f, collect(m) AS parts, collect(startNode(m)) + [(f)-[:POINTS_TO]->(thing) | thing][..25] AS drawn
UNWIND parts AS m
WITH f, m, startNode(m) AS u, drawn
RETURN f.id AS lead, m.role AS role, u.id AS id, u.handle AS handle, u.verdict AS verdict,
  [u, m, f, [(u)-[r]->(other) WHERE other IN drawn | [r, other]]] AS picture
ORDER BY role <> 'member', role, id
