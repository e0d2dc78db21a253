import networkx
import polars as pl
import pytest

from shillscope import NotEnoughData


def test_a_workspace_that_was_never_scored_clears_nobody(workspace, tmp_path):
    (tmp_path / "follows.csv").write_text("follower_id,followee_id\na,b\n")
    (tmp_path / "labels.csv").write_text("user_id,label\na,1\nb,0\n")
    workspace.load(tmp_path / "follows.csv")

    assert {part["status"] for part in workspace.explain("a")["detectors"]} == {"not run"}
    workspace.report(tmp_path / "r.html", pseudonymise=True)
    assert "clears nobody" in (tmp_path / "r.html").read_text()
    with pytest.raises(NotEnoughData, match="Nothing has been scored"):
        workspace.evaluate(tmp_path / "labels.csv")

    for table in ("suspects", "findings", "members"):
        workspace.export(tmp_path / "t.csv", table=table)
        assert pl.read_csv(tmp_path / "t.csv")["id"].is_empty()
    workspace.export(tmp_path / "all.graphml")
    workspace.export(tmp_path / "a.gexf", "a")
    assert len(networkx.read_graphml(tmp_path / "all.graphml")) == 0
    assert list(networkx.read_gexf(tmp_path / "a.gexf").edges()) == [("a", "b")]
