"""The formats that collectors write. The first to recognise a record reads it."""

from shillscope_loaders.formats import (
    bluesky,
    coordination,
    mastodon,
    reddit,
    twarc_csv,
    x_archive,
    x_info_ops,
    x_v1,
    x_v2,
    youtube_api,
    youtube_data_tools,
    youtube_downloader,
    yt_dlp,
    zeeschuimer,
)

FORMATS = (
    bluesky.JETSTREAM,
    bluesky.PROFILES,
    reddit.FORMAT,
    x_v1.FORMAT,
    twarc_csv.FORMAT,
    x_v2.FORMAT,
    x_archive.FORMAT,
    x_info_ops.FORMAT,
    zeeschuimer.FORMAT,
    mastodon.FORMAT,
    youtube_api.FORMAT,
    youtube_downloader.FORMAT,
    youtube_data_tools.COMMENTS,
    youtube_data_tools.VIDEO,
    yt_dlp.FORMAT,
    coordination.TOOLKIT,
    coordination.COORTWEET,
)
