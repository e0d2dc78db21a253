"""The papers' pictures, from the command line and in the review."""

import html
import re

import pytest
from PIL import Image

from tests.cases import background, saved
from tests.investigate.reviewing import address, ask, origin
from tests.servers import cli

PAPERS = ["lockstep", "retweets", "followers", "comments", "linking"]


def links(url):
    """To the pictures, by detector."""
    found = re.findall(r'href="(/pictures/(\w+)[^"]*)"', ask(url)[1])
    return {name: origin(url) + html.unescape(path) for path, name in found}


def images(url):
    status, page = ask(url)
    assert status == 200
    return re.findall(r'src="data:image/png;base64,([^"]+)"', page)


@pytest.mark.parametrize("name", PAPERS)
def test_each_paper_has_one_in_which_accounts_can_be_marked(demo, tmp_path, name):
    demo.picture(name, tmp_path / "plain.png")
    account = demo.suspects(name)[0]["id"]
    assert cli(demo, "picture", name, tmp_path / "marked.png", "--account", account).returncode == 0
    with Image.open(tmp_path / "plain.png") as plain, Image.open(tmp_path / "marked.png") as marked:
        assert plain.format == "PNG" and plain.tobytes() != marked.tobytes()


def test_they_are_one_click_from_a_finding_a_lead_and_an_account(demo):
    (lead, *_), (finding, *_) = demo.leads("followers"), demo.findings("followers")
    account = demo.explain(lead["id"])["members"][0]["id"]
    with demo.review() as pages:
        places = [
            pages.url,
            *(address(pages.url, p) for p in (f"/findings/{finding['id']}", f"/leads/{lead['id']}")),
        ]
        offered = [links(url) for url in (*places, address(pages.url, "/account", id=account))]
        assert [list(each) for each in offered] == [PAPERS] * 4
        plain, of_finding, of_lead, of_account = (images(each["followers"]) for each in offered)
        assert plain != of_finding != of_lead == of_account != plain
        assert ask(address(pages.url, "/pictures/coordination"))[0] == 404
        assert ask(address(pages.url, "/pictures/followers", account="nobody"))[0] == 400


def test_a_case_without_a_finding_has_them_too(workspace, tmp_path):
    workspace.load(saved(tmp_path, "follows.csv", background()))
    workspace.picture("lockstep", tmp_path / "before any run.png")
    workspace.run("lockstep")
    assert workspace.findings() == []
    with workspace.review() as pages:
        assert images(links(pages.url)["lockstep"])
        assert images(address(pages.url, "/pictures/comments")) == []

    for arguments, message in {
        ("coordination", "out.png"): "has no paper's picture",
        ("lockstep", "out.pdf"): "end out.pdf in .png",
        ("lockstep", "out.png", "--account", "nobody"): "'nobody'",
        ("comments", "out.png"): "comments",
    }.items():
        refused = cli(workspace, "picture", *arguments, cwd=tmp_path)
        assert refused.returncode and message in refused.stderr and not list(tmp_path.glob("*out.*"))
