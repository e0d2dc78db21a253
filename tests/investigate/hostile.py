"""Text that must stay text. All that a pseudonymised report must hide contains "secret" or is listed here."""

from dataclasses import dataclass

from shillscope import Workspace

IDS = [
    "007",
    "1234567890123456789",
    "123",
    "secret'}) DETACH DELETE u //",
    "secret\\u0027\\",
    '<b id="secret">`$x`;',
    "=secret()",
]
HANDLES = [
    "<script>alert('secret')</script>",
    "=1+1",
    "[bold]secret[/bold]",
    "`secret` \"a\" 'b'",
    "\x1b[31msecret\x1b]0;title\x07",
    "{{ 7 * 7 }} $\\secret{$",
    "</title></svg><img src=x onerror=alert('secret')>",
    "secret\u202e\uffff]]>",
]
SPAM = (
    "=HYPERLINK(1) </blockquote><script>alert(1)</script> [red]Earn secret money from your kitchen table "
    "every single week\x1b[2J, and join before they close the doors http://secret-shop.example/offer"
)
NOTE = "<img src=x onerror=alert('secret-note')>"


@dataclass
class Case:
    workspace: Workspace
    members: list  # of the ring; the first 20 also spam, the first is confirmed and the last is cleared
    ring: str
    campaign: str
