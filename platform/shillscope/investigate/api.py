"""The investigator's half of `Workspace`. Methods import their own modules, so `suspects` stays quick."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from shillscope import answers
from shillscope.errors import UsageError
from shillscope.store import schema
from shillscope.store.access import Store
from shillscope.store.database import Database, Row

if TYPE_CHECKING:
    from shillscope.investigate.evaluate import Evaluation
    from shillscope.investigate.neighbourhood import Neighbourhood

PathLike = str | os.PathLike[str]
_WINDOW, _MIN_WEIGHT = 60, 2  # the field's usual rule


class Investigation:
    _store: Store

    def query(
        self, cypher: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> list[Row]:
        """Run Cypher, or a saved query by its name. It is read-only unless `write` is true."""
        from shillscope.browser import queries
        from shillscope.investigate import saved
        from shillscope.store import user_query

        if query := queries.named(cypher):
            return saved.run(self._store, query, parameters or {})
        return user_query.run(self._store, cypher, parameters or {}, write)

    def saved_queries(self) -> list[answers.SavedQuery]:
        """Each with its parameters' defaults. None stands for the top case."""
        from shillscope.browser import queries

        return [
            {
                "name": q.name,
                "title": q.title,
                "parameters": q.defaults,
                "description": q.description,
                "cypher": q.text,
            }
            for q in queries.library().values()
        ]

    def explain(self, subject: str) -> answers.Explanation:
        """The evidence on an account, by id or handle, or on a finding or a lead."""
        from shillscope.investigate import explain

        return cast(answers.Explanation, explain.explain(self._with_data(), subject))

    def browse(self, subject: str | None = None, *, folder: PathLike | None = None) -> answers.Visit:
        """Browser's address with the subject's query ready. Writes the style, guide and favourites too."""
        from shillscope.investigate import browser

        self._with_data()
        return browser.prepare(self._store, subject, Path(folder or self._store.home / "browser").absolute())

    def neighbourhood(self, subject: str, *, hops: int = 1, limit: int | None = None) -> "Neighbourhood":
        """A finding, or the accounts around an account: by default all of the one, and 1,000 of the other."""
        from shillscope.investigate import neighbourhood

        return neighbourhood.around(self._with_data(), subject, hops, limit)

    def export(
        self,
        path: PathLike,
        subject: str | None = None,
        *,
        table: str | None = None,
        detector: str | None = None,
        hops: int = 1,
        limit: int | None = None,
        network: str | None = None,
        window: float = _WINDOW,
        min_weight: int = _MIN_WEIGHT,
    ) -> answers.Exported:
        """
        Write .csv, .xlsx, .parquet, .graphml or .gexf. Without a subject: suspects, or all findings.
        A finding's file holds no score, flag or confirmation that comes from another finding.

        Or a `network`, such as "co-retweet": the pairs of accounts that acted on `min_weight` or more of the
        same things within `window` seconds of each other.
        """
        from shillscope.investigate import export

        export.check(Path(path), subject, table, detector)
        if network is not None:
            from shillscope.investigate import networks

            others = {
                "an account or finding": subject,
                "--table": table,
                "--detector": detector,
                "--limit": limit,
            }
            networks.check(network, window, min_weight, others)
            if schema.graph_record(self._with_data()).get("excerpt"):
                self._store.progress.note(
                    "This workspace holds a scan's excerpt, so the network is only of that."
                )
            with self._store.progress.stage("Building the network"):
                return cast(
                    answers.Exported, networks.write(self._store, Path(path), network, window, min_weight)
                )
        if (window, min_weight) != (_WINDOW, _MIN_WEIGHT):
            raise UsageError("--window and --min-weight go with --network.")
        database = self._with_data()
        with self._store.progress.stage("Exporting"):
            return cast(
                answers.Exported, export.export(database, Path(path), subject, table, detector, hops, limit)
            )

    def report(
        self,
        path: PathLike,
        *,
        findings: Sequence[str] = (),
        pseudonymise: bool = False,
        key: PathLike | None = None,
    ) -> None:
        """
        Write one HTML file, of the case or of `findings` alone. A lead is in it only if it is among those.
        `key` gets the pseudonyms' meanings.
        """
        from shillscope.investigate import report

        key_file = Path(key) if key else None
        report.write(self._with_data(), self._store.progress, Path(path), findings, pseudonymise, key_file)

    def picture(self, detector: str, path: PathLike, *, accounts: Sequence[str] = ()) -> None:
        """Write a paper's own picture of all the data as PNG. It marks these accounts, findings or leads."""
        from shillscope.investigate import pictures

        pictures.check(detector, Path(path))
        self._with_data()
        pictures.write(
            self._store, detector, Path(path), [accounts] if isinstance(accounts, str) else accounts
        )

    def evaluate(
        self,
        labels: PathLike,
        *,
        motifs: bool = False,
        held_out: bool = False,
        columns: Mapping[str, str] | None = None,
        prefix: str = "",
    ) -> "Evaluation":
        """Measure each detector against a file of labels or, with `motifs`, rank the comment motifs on it."""
        from shillscope.investigate import evaluate
        from shillscope_loaders.source import ReadOptions

        known = evaluate.read(Path(labels), ReadOptions(columns=dict(columns or {}), prefix=prefix))
        database = self._with_data()
        if motifs:
            return evaluate.motifs(self._store, known, held_out)
        with self._store.progress.stage("Evaluating"):
            return evaluate.detectors(database, known, held_out)

    def _with_data(self) -> Database:
        if self._store.is_unused:
            raise UsageError(
                f"The workspace {self._store.home} is empty. Load files with `shillscope load PATH`, "
                "or name another with --home."
            )
        return self._store.database()
