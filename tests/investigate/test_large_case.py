"""An account with 100,000 followers, in a workspace with 10,000 findings."""

import pytest

from shillscope.browser import queries

FOLLOWERS, FINDINGS = 100_000, 10_000

BUILD = f"""
CREATE (hub:User:Suspect:LockstepFollower:RetweetFraud:InflatedFollowers:CommentSpammer)
SET hub.id = 'hub', hub.risk = 1.0
CREATE (hub)-[:POSTED]->(post:Post {{id: 'post'}}), (hub)-[:COMMENTED {{text: 'hello'}}]->(post)
FOREACH (kind IN [['lockstep', 'follower'], ['comments', 'spammer'], ['linking', 'linker']] |
  CREATE (hub)-[:MEMBER_OF {{role: kind[1], label: 'AberrantLinker'}}]->
    (:Finding {{id: kind[0], detector: kind[0], digest: '', score: 0.5, summary: ''}})-[:CONCERNS]->(post))
WITH hub, post UNWIND range(1, {FOLLOWERS}) AS n
CREATE (u:User {{id: toString(1000000000000000000 + n)}})-[:FOLLOWS]->(hub)
FOREACH (_ IN CASE WHEN n % 20 = 0 THEN [1] ELSE [] END | CREATE (u)-[:RETWEETED]->(post))
WITH u, n WHERE n <= {FINDINGS}
SET u:Suspect:InflatedFollowers, u.risk = 0.6, u.handle = $handle
CREATE (u)-[:MEMBER_OF {{role: 'account', label: 'InflatedFollowers'}}]->
  (:Finding {{id: 'followers-' + n, detector: 'followers', digest: '', score: 0.6, summary: $summary}})
"""


@pytest.fixture(scope="module")
def large(module_workspace):
    # Each of these characters takes five bytes in HTML, so the report has to leave rows out.
    module_workspace.query(BUILD, {"handle": "&" * 200, "summary": "A long reason. " * 20}, write=True)
    return module_workspace


def hits(plan):
    return plan.get("dbHits", 0) + sum(map(hits, plan.get("children", ())))


@pytest.mark.parametrize("query", queries.library().values(), ids=queries.library())
def test_a_saved_query_stays_bounded(large, scratch_server, query):
    with scratch_server.driver() as driver:
        records, summary, _ = driver.execute_query(f"PROFILE {query.text}")
    assert len(records) <= 200
    assert len(str([record.data() for record in records])) < 200_000
    assert hits(summary.profile) <= 15 * FOLLOWERS


def test_a_neighbourhood_stops_at_its_limit_and_keeps_the_riskiest(large):
    around = large.neighbourhood("hub", hops=2)
    assert around.truncated and around.accounts.height == 1000 and around.accounts["suspect"].all()


def test_the_report_stays_under_ten_megabytes_and_says_what_it_left_out(large, tmp_path):
    large.report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert 5e6 < (tmp_path / "r.html").stat().st_size < 10e6
    assert page.count("<article") == 30 and "of 10,001 with the highest risk" in page and "of 9,973;" in page
