"""A hook of MkDocs: the Japanese pages get Japanese menus, and tell the browser their language."""

from typing import Any


def on_page_context(context: Any, page: Any, config: Any, nav: Any) -> None:
    config.theme["language"] = "ja" if page.file.src_uri.startswith("ja/") else "en"
