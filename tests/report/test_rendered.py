"""Reports as their readers get them: through pdfLaTeX and a browser."""

import html
import json
import re
import subprocess

import pytest

import clio_mc as cm

pytestmark = pytest.mark.rendered

MEASURED = """<script>addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  document.title = JSON.stringify({
    overflow: document.documentElement.scrollWidth - innerWidth,
    heading: all("h1")[0].textContent,
    images: all("img").map((image) => image.naturalWidth),
    fetched: performance.getEntriesByType("resource").length,
    cells: all("table")[0].querySelectorAll("td").length,
  });
});</script></body>"""


def output_of(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, input=b"", timeout=300)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")[-2000:]
    return done.stdout.decode(errors="replace")


@pytest.fixture(scope="module")
def paper(power, systems, tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    study = cm.Study(
        title="Local power",
        replications=400,
        grid={"length": [30, 40, 50], "start": [0, 2], "c": [0, -2.5, -5, -10, -15, -20, -30]},
        process={"kind": "arma", "ar": "1 + $c / $length", "initial": "$start"},
        statistics={f"ADF({k})": cm.ADF(lags=k) for k in range(5)},
        critical_values={"null": {"c": 0}, "size": "asymptotic"},
    )
    local = cm.run(study, folder / "local.h5", workers=1)
    labels = {"length": "$T$", "start": r"$y_0/\sigma_y$", "ADF(0)": r"$\hat\tau_\mu$"}
    local.report(folder / "usual.tex")
    local.report(folder / "wide.tex", rows="c", level=[0.01, 0.05])
    local.report(folder / "long.tex", summary="quantiles", columns="length", probabilities=0.05)
    local.report(folder / "own.tex", percent=True, errors="note", labels=labels)
    for name in ("power", "size-power"):
        local.plot(name, labels=labels).savefig(folder / f"{name}.pdf")
    power.report(folder / "awkward.tex", rows="statistic", columns=["length", "rho"])
    systems.report(folder / "selections.tex", summary="frequencies", figures=folder)
    return folder


@pytest.mark.parametrize("options", ["10pt", "11pt,a4paper", "12pt"])
def test_tables_and_figures_fit_the_page(paper, options):
    tables = ["usual", "wide", "long", "own", "awkward", "selections"]
    body = [rf"Table~\ref{{tab:{name}}}.\input{{{name}}}\clearpage" for name in tables]
    body += [
        rf"\begin{{figure}}\includegraphics{{{path.name}}}\caption{{A}}\end{{figure}}\clearpage"
        for path in paper.glob("*.pdf")
        if path.stem != "paper"
    ]
    head = (
        rf"\documentclass[{options}]{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}"
    )
    (paper / "paper.tex").write_text("\n".join([head, *body, r"\end{document}"]))
    for _ in range(2):
        log = output_of(paper, "pdflatex", "-halt-on-error", "-no-shell-escape", "paper")
    assert not re.findall(r".*(?:Overfull|too large|undefined|multiply defined).*", log)
    assert "Panel B" in output_of(paper, "pdftotext", "paper.pdf", "-")


@pytest.mark.parametrize("name", ["power", "size-power", "selection"])
def test_figures_fit_a_column_and_embed_no_type_3_font(paper, name):
    fonts = output_of(paper, "pdffonts", f"{name}.pdf")
    assert "TrueType" in fonts
    assert "Type 3" not in fonts
    points = re.search(r"Page size:\s+([\d.]+)", output_of(paper, "pdfinfo", f"{name}.pdf"))[1]
    assert float(points) / 72 == pytest.approx(3.3)


def test_the_page_opens_whole_in_a_browser(power, tmp_path):
    page = power.report(format="html", critical_value={"null": {"rho": 1.0}})
    (tmp_path / "page.html").write_text(page.replace("</body>", MEASURED), encoding="utf-8")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags = ["--headless", "--no-sandbox", f"--user-data-dir={tmp_path / 'profile'}", *offline]
    for size in ("1280,800", "500,800"):
        shown = [f"--window-size={size}", "--dump-dom", (tmp_path / "page.html").as_uri()]
        dom = output_of(tmp_path, "chromium", *flags, *shown)
        found = json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))
        assert found["overflow"] <= 0
        assert found["heading"] == power.study["title"]
        assert len(found["images"]) == page.count("<figure>") >= 4
        assert min(found["images"]) > 500
        assert (found["fetched"], found["cells"]) == (0, 12)
