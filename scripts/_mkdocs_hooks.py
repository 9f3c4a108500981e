"""Lets MkDocs build pages that are written to be read in the source tree."""

import re
from pathlib import Path


def on_page_markdown(markdown, page, config, **_):
    """Drop the file names of fenced blocks, and give a link that leaves the manual as a path."""
    docs = Path(config.docs_dir).resolve()

    def relink(link):
        target = (Path(page.file.abs_src_path).parent / link[2]).resolve()
        if target.is_relative_to(docs):
            return link[0]
        path = target.relative_to(docs.parent).as_posix()
        return f"`{path}`" if path.endswith(link[1].strip("`")) else f"{link[1]} (`{path}`)"

    markdown = re.sub(r"^(```\w+) \S+$", r"\1", markdown, flags=re.MULTILINE)
    return re.sub(r"\[([^\]]+)\]\((\.\./[^)#]+)[^)]*\)", relink, markdown)
