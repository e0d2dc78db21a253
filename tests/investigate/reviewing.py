"""Using the review's pages, in Chromium and without."""

import html
import re
import urllib.request
from contextlib import contextmanager
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit

BUILD = """
UNWIND $findings AS finding
CREATE (f:Finding {detector: 'lockstep', digest: 'first', summary: '', accounts: size(finding.members)})
SET f.id = finding.id, f.name = 'The ' + finding.id, f.score = finding.score
WITH f, finding UNWIND finding.members AS n
MERGE (u:User {id: 'u' + n})
SET u:Suspect:LockstepFollower, u.handle = 'handle' + n, u.lockstep_score = 0.8, u.risk = 0.8
CREATE (u)-[:MEMBER_OF {role: 'follower', label: 'LockstepFollower'}]->(f)
"""


def build(workspace, members):
    """Findings without a run: each id with the numbers of its accounts, the worst first."""
    findings = [
        {"id": id, "members": list(numbers), "score": 0.9 - place / 100}
        for place, (id, numbers) in enumerate(members.items())
    ]
    workspace.query(BUILD, {"findings": findings}, write=True)


def origin(url):
    return f"http://{urlsplit(url).netloc}"


def address(url, path, **arguments):
    """Another page of the review at `url`, with its token."""
    return f"{origin(url)}{path}?{urlencode(arguments)}&{urlsplit(url).query}"


def ask(url, form=None, **headers):
    """The status and text of a GET or, with a form, a POST."""
    body = None if form is None else urlencode(form, doseq=True).encode()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        response = opener.open(urllib.request.Request(url, body, headers), timeout=300)
    except HTTPError as refusal:
        response = refusal
    with response:
        return response.status, response.read().decode(errors="replace")


def verdict_form(url, finding):
    """Where a finding's page sends its verdict, and the form's hidden fields."""
    form = ask(address(url, f"/findings/{finding}"))[1].split('id="verdict"')[1]
    action = html.unescape(re.search('action="([^"]+)"', form)[1])
    return origin(url) + action, dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form))


def words(page):
    """What a piece of HTML reads as."""
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page.replace("<td", " <td"))).split())


def listed(page):
    """The ids of the findings in a page's list."""
    return re.findall(r'class="stop" href="/findings/([\w-]+)', page)


@contextmanager
def opened(chromium, url):
    """A page that may reach only the review, and must meet no error."""
    with chromium(origin(url), "blob:") as page:
        page.on("console", lambda message: "Policy" in message.text and page.problems.append(message.text))
        page.goto(url)
        yield page
        assert (page.problems, page.outside) == ([], [])


def ready(page):
    """The buttons take a verdict again."""
    page.wait_for_load_state()
    page.locator("body:not(.settling)").wait_for()


def press(page, key):
    """A key that leads to another page, once no verdict is waiting."""
    if key in ("c", "x"):
        ready(page)
    with page.expect_navigation():
        page.keyboard.press(key)
    page.locator(".toast.waiting").first.wait_for(state="detached")
    page.wait_for_load_state()
