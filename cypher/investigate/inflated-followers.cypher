// Displayed against estimated followers
// The accounts that show far more followers than similar accounts have: the flagged ones, then the weak
// leads, which chance could explain and which are not suspects.
// $limit: the most accounts to show
MATCH (u:User)
WHERE u:InflatedFollowers OR (0.49 <= u.followers_score < 0.5 AND coalesce(u.verdict, '') <> 'cleared')
RETURN u.id AS id, u.handle AS handle, u:InflatedFollowers AS flagged, u.followers_count AS displayed,
  u.estimated_followers AS estimated, u.followers_count - u.estimated_followers AS excess,
  u.followers_score AS score, u.verdict AS verdict
ORDER BY score DESC, id LIMIT 50 /* $limit */
