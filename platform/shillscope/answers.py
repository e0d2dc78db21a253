"""What `Workspace` returns. The `TypedDict`s are plain dicts at run time. Times are ISO text."""

from dataclasses import dataclass, field
from typing import Any, Literal, NotRequired, TypedDict


@dataclass
class FileSummary:
    """Counts are rows of the tables, without derived shares. One record of a rich format can give several."""

    file: str
    status: Literal["loaded", "skipped", "refused", "previewed"]
    format: str | None = None
    read: int = 0
    new: int = 0
    already_there: int = 0
    rejected: int = 0
    tables: dict[str, int] = field(default_factory=dict)  # accepted rows by kind
    reasons: dict[str, int] = field(default_factory=dict)  # rejected rows by cause
    rejected_file: str | None = None
    message: str | None = None  # why it was skipped or refused
    notes: list[str] = field(default_factory=list)
    mapping: dict[str, str] = field(default_factory=dict)  # field -> column
    first_rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # only in a dry run


class Suspect(TypedDict):
    id: str
    handle: str | None
    risk: float
    verdict: str | None
    detectors: list[str]
    findings: list[str]
    reason: str | None


class Finding(TypedDict):
    id: str
    detector: str
    score: float
    accounts: int
    cleared: int
    name: str | None
    summary: str


class Lead(Finding):
    confirmed: int
    title: str
    innocent: str
    collect: str  # what would settle it
    also: list[str]  # the reasons of other leads on much the same accounts


class VerdictNote(TypedDict):
    number: int
    at: str
    by: str
    verdict: str
    finding: str | None
    note: str | None


class Verdict(VerdictNote):
    accounts: list[str]


class RunStamp(TypedDict):
    id: str
    status: str
    started_at: str


class Run(RunStamp):
    trigger: str
    finished_at: str | None
    seconds: float | None
    error: str | None
    detectors: dict[str, dict[str, Any]]
    settings: dict[str, dict[str, Any]]
    changed_settings: dict[str, Any]
    scope: dict[str, str | int]
    inputs: dict[str, int]
    timings: dict[str, float]
    versions: dict[str, str]


class MovedAccount(TypedDict):
    id: str
    detector: str


class ResizedFinding(MovedAccount):
    before: int
    after: int
    change: str


class Changes(TypedDict):
    run: str | None
    new_suspects: list[MovedAccount]
    former_suspects: list[MovedAccount]
    findings: list[ResizedFinding]
    leads: list[ResizedFinding]  # only the new and the ended


class _GraphStatus(TypedDict, total=False):
    """Known only while the server runs."""

    graph_format: int | None
    users: int
    posts: int
    follows: int
    unfollows: int
    retweets: int
    comments: int
    likes: int
    shares: int
    snapshots: int
    suspects: int
    findings: int
    leads: int
    last_run: RunStamp | None
    writing: bool
    incomplete_scores: list[str]
    unloaded_files: dict[str, str]  # only while `watch` has refused some: each with the cause
    excerpt: bool  # these two only after a scan
    scan_scores: str | None


class Status(_GraphStatus):
    home: str
    managed: bool
    running: bool
    bolt_uri: str | None
    browser_url: str | None
    username: str | None
    password_file: str | None
    pid: int | None


class SavedQuery(TypedDict):
    name: str
    title: str
    parameters: dict[str, int | None]
    description: str
    cypher: str


class Evidence(TypedDict):
    name: str
    meaning: str
    value: float | None
    typical: float | None


class Membership(TypedDict):
    id: str
    role: str
    summary: str


class LeadMembership(Membership):
    detector: str
    title: str


class DetectorView(TypedDict):
    detector: str
    status: str
    score: float | None
    threshold: float
    evidence: list[Evidence]
    findings: list[Membership]
    innocent: str | None
    notes: list[str]


class ExplainedAccount(TypedDict):
    kind: Literal["account"]
    id: str
    handle: str | None
    name: str | None
    risk: float | None
    suspect: bool
    labels: list[str]
    verdict: str | None
    prior: float | None
    followers_count: int | None
    estimated_followers: int | None
    detectors: list[DetectorView]
    verdicts: list[VerdictNote]
    leads: list[LeadMembership]


class Member(TypedDict):
    id: str
    handle: str | None
    role: str
    score: float | None
    verdict: str | None


class _Explained(TypedDict):
    run: str
    threshold: float
    texts: list[str]
    evidence: list[Evidence]
    details: dict[str, Any]
    members: list[Member]
    posts: list[str]
    items: list[str]
    cypher: str


class ExplainedFinding(Finding, _Explained):
    kind: Literal["finding"]
    confirmed: int
    innocent: str | None


class ExplainedLead(Lead, _Explained):
    kind: Literal["lead"]
    dismissed: int | None  # the number of the verdict that hides it


Explanation = ExplainedAccount | ExplainedFinding | ExplainedLead


class Visit(TypedDict):
    url: str | None
    username: str
    password_file: str | None
    cypher: str
    style: str
    guide: str
    favourites: str


class Exported(TypedDict):
    """With the rows of each table that was written."""

    file: str
    truncated: bool
    suspects: NotRequired[int]
    findings: NotRequired[int]
    members: NotRequired[int]
    accounts: NotRequired[int]
    posts: NotRequired[int]
    links: NotRequired[int]
    items: NotRequired[int]
    shares: NotRequired[int]
    pairs: NotRequired[int]
