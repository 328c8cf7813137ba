"""`chaostsp report`."""

from chaostsp.cli.options import RESULTS, Jobs, Out, Published, Scheduler
from chaostsp.cli.running import Bench
from chaostsp.cli.table import gather_cells
from chaostsp.core.bundle import bundled
from chaostsp.core.files import write_text
from chaostsp.core.text import printable
from chaostsp.papers.tables import PAPER_TABLES
from chaostsp.reporting.figures.catalogue import FIGURES
from chaostsp.reporting.study import STUDY, publish_study, published_findings, study_findings


def report(
    published: Published = False, out: Out = RESULTS, jobs: Jobs = None, scheduler: Scheduler = None
) -> None:
    """Write one self-contained HTML page: scoreboard, study, tables and figures."""
    from chaostsp.reporting.page import render_page

    bench = Bench(out, jobs, scheduler)
    cells = gather_cells(PAPER_TABLES, published, None, bench, out)
    if published:
        findings, figures = published_findings(), bundled("results") / "figures"
    else:
        from chaostsp.reporting.figures.style import save

        findings, figures = study_findings(bench.finish(STUDY)), out / "figures"
        publish_study(out, findings)
        for name, entry in FIGURES.items():
            save(entry.drawing(bench.finish), figures / f"{name}.png")
    pictures = {name: (figures / f"{name}.png").read_bytes() for name in FIGURES}
    results = list(zip(PAPER_TABLES, cells, strict=True))
    write_text(path := out / "report.html", render_page(results, findings, pictures))
    print(printable(str(path)))
