"""The HTML report on a run."""

import html
from collections.abc import Iterable

from ._binding import FilePath, Handle, configure, lib, names_of


class Report:
    """One page that needs no network: a verdict, the summary and plots. A notebook shows it in place."""

    def __init__(self, report: Handle, title: str | None, show: str | Iterable[str]) -> None:
        self._handle = report
        configure("report", report, title=title)
        for name in names_of(show):
            lib.report_show(report, name)
        #: "clear", "caution", "unknown" or "unreliable"
        self.verdict: str = lib.verdict_name(lib.report_verdict(report))
        self.headline: str = lib.report_headline(report)

    @property
    def html(self) -> str:
        return str(lib.report_html(self._handle))

    def save(self, path: FilePath) -> None:
        """Writes the page. It replaces an earlier report, and no other file."""
        lib.report_write(self._handle, path)

    def __repr__(self) -> str:
        return f"<pmjit.Report, {self.verdict}: {self.headline}>"

    def _repr_html_(self) -> str:
        page = html.escape(self.html)
        return f'<iframe sandbox="allow-scripts" width="100%" height="800" srcdoc="{page}"></iframe>'
