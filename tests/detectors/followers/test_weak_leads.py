from shillscope.detectors.followers import WEAK_LEAD_SCORE


def test_the_saved_query_lists_weak_leads_after_the_flags(demo):
    rows = demo.query("inflated-followers", {"limit": 1000})
    buyers, leads = rows[:3], rows[3:]
    assert {row["id"] for row in buyers if row["flagged"]} == {
        row["id"] for row in demo.suspects("followers")
    }
    assert leads and not any(row["flagged"] for row in leads)
    scored = demo.query("MATCH (u:User) WHERE u.followers_score >= $at RETURN u.id", {"at": WEAK_LEAD_SCORE})
    assert len(rows) == len(scored)
    explained = demo.explain(leads[0]["id"])
    assert "InflatedFollowers" not in explained["labels"]
    assert {part["detector"]: part["status"] for part in explained["detectors"]}["followers"] == "weak lead"
