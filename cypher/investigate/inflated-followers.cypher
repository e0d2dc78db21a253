// Displayed against estimated followers
// The accounts flagged for showing far more followers than similar accounts have.
// $limit: the most accounts to show
MATCH (u:User:InflatedFollowers)
RETURN u.id AS id, u.handle AS handle, u.followers_count AS displayed, u.estimated_followers AS estimated,
  u.followers_count - u.estimated_followers AS excess, u.followers_score AS score, u.verdict AS verdict
ORDER BY score DESC, id LIMIT 50 /* $limit */
