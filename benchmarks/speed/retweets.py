"""The retweets detector at its paper's size, against pulling its input."""

import polars as pl

from benchmarks.common import SpeedRow, timed
from benchmarks.speed.graphs import import_ready_files, pulled
from benchmarks.workspaces import scratch_folder, scratch_workspace
from shillscope.detectors import retweets
from shillscope.detectors.network import Network
from shillscope.simulate.retweets import honest_threads

_AUTHORS, _THREADS, _RETWEETS = 298, 134_000, 11_700_000


def measure() -> list[SpeedRow]:
    retweets.detect(  # compiles the kernels
        Network.from_tables(**honest_threads(60, 900, 40_000, 3000, 0).tables), retweets.Settings()
    )
    invented = honest_threads(_AUTHORS, _THREADS, _RETWEETS, 500_000, seed=1)
    posts, edges = invented.tables["posts"], invented.tables["retweets"]
    files = {
        "--nodes=User": pl.DataFrame({"id:ID(User)": invented.accounts()}),
        "--nodes=Post": posts.select(**{"id:ID(Post)": "id", "created_at:datetime": "created_at"}),
        "--relationships=POSTED": posts.select(**{":START_ID(User)": "author_id", ":END_ID(Post)": "id"}),
        "--relationships=RETWEETED": edges.select(
            **{":START_ID(User)": "user_id", ":END_ID(Post)": "post_id", "at:datetime": "at"}
        ),
    }
    with scratch_folder() as folder, scratch_workspace() as workspace:
        for number, table in enumerate(files.values()):
            table.write_csv(folder / f"{number}.csv", datetime_format="%Y-%m-%dT%H:%M:%SZ")
        import_ready_files(
            workspace, *(f"{option}={folder}/{number}.csv" for number, option in enumerate(files))
        )
        network, pull = timed(lambda: pulled(workspace, "posts", "retweets"))
    detection, detect = timed(lambda: retweets.detect(network, retweets.Settings()))
    answers = f"{network.retweets.height:,} retweets pulled, {detection.scores.height} authors scored"
    work, whole = "Retweets: 134,000 threads, 11.7M retweets", network.retweets.height == _RETWEETS
    return [SpeedRow(work, "pulling the same rows", detect, pull, 1, answers, whole)]
