"""The whole handbook, published once and read back from its files."""

import csv
import doctest
import hashlib
import html
import json
import math
import os
import re
import shutil
import subprocess
from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from fernandez_sums import Sums
from printing import assert_rounded, half_unit, pdflatex
from scipy import stats
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait
from sequential_oracle import by_matrix_exponential
from tolerance import approx

import lifecrit
import lookup
from lifecrit._exponentiality import statistics
from lookup._families.registry import FAMILIES
from tablegen import exact
from tablegen.cli import main

MINUS = "\u2212"
NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "handbook"
    assert main(["publish", "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def manifest(out):
    return json.loads((out / "manifest.json").read_text(encoding="utf-8"))


def program(name):
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not on PATH")
    return path


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def number(label):
    return math.log(float(label[2:])) if label.startswith("ln") else float(label.replace("_", "."))


class Printed(NamedTuple):
    point: dict
    alpha: float
    upper: bool
    value: str
    aside: str
    note: str


def printed(out, family):
    """Every cell of a family's CSV files. A parameter that has no column is in the file's name."""
    cells = []
    for path in sorted(out.glob(f"tables/{family}-*.csv")):
        _, *fixed = path.stem.split("-")
        for row in read_csv(path):
            point = {name: number(row.get(name) or fixed[1]) for name in FAMILIES[family].names}
            for key, value in row.items():
                if match := re.fullmatch(r"tail=(\w+) alpha=([\d.]+)", key):
                    aside = row.get(f"{key} size") or row.get(f"{key} se", "")
                    note, upper = row.get(f"{key} note", ""), match[1] == "upper"
                    cells.append(Printed(point, float(match[2]), upper, value, aside, note))
    assert len(cells) > 200
    return cells


def exact_quantiles(family, cells):
    law, by_point = getattr(exact, family), defaultdict(list)
    for cell in cells:
        by_point[cell.upper, tuple(cell.point.items())].append(cell)
    for (upper, point), group in by_point.items():
        quantiles = (law.isf if upper else law.ppf)([cell.alpha for cell in group], **dict(point))
        yield from zip(group, quantiles, strict=True)


@pytest.mark.parametrize("family", ["locally_optimal", "spurrier_wei", "rimrl", "nbwue", "qstar"])
def test_every_value_is_just_on_the_safe_side_of_the_truth(out, family):
    cells = [cell for cell in printed(out, family) if cell.value and not cell.note]
    for cell, true in exact_quantiles(family, cells):
        assert_rounded(cell.value, true, up=cell.upper)
        assert not cell.aside
    in_full = [cell for cell in cells if half_unit(cell.value) < 1e-6]
    assert len(in_full) > 0.99 * len(cells)


@pytest.mark.parametrize("family", ["locally_optimal", "spurrier_wei"])
def test_just_the_levels_within_the_atom_are_marked(out, family):
    for cell in printed(out, family):
        none_fail = math.exp(-cell.point["m"] * cell.point["R"])
        if math.isclose(none_fail, cell.alpha) and cell.upper:
            assert (cell.value, "gap" in cell.note) == ("", True)
        elif cell.upper and cell.alpha < none_fail:
            assert (cell.value, "Unattainable" in cell.note) == ("", True)
        elif not cell.upper and cell.alpha > 1 - none_fail:
            gap = float(cell.value) - cell.point["m"] * cell.point["R"]
            assert 0 < (-gap if family == "locally_optimal" else gap) < 2e-6
            assert abs(float(cell.aside) - (1 - none_fail)) <= half_unit(cell.aside)
            assert "Any failure rejects" in cell.note
        else:
            assert (bool(cell.value), cell.aside, cell.note) == (True, "", "")


def test_counts_and_their_sizes_are_the_binomial_ones(out):
    for cell in printed(out, "epstein"):
        m, chance = int(cell.point["m"]), -math.expm1(-cell.point["R"])
        counts = np.arange(m + 1)
        sizes = (
            stats.binom.sf(counts - 1, m, chance)
            if cell.upper
            else stats.binom.cdf(counts, m, chance)
        )
        if np.isclose(sizes, cell.alpha, rtol=1e-12, atol=0).any():
            continue  # rounding decides whether such a count rejects
        if not len(rejecting := counts[sizes <= cell.alpha]):
            assert (cell.value, "Unattainable" in cell.note) == ("", True)
            continue
        critical = rejecting[0 if cell.upper else -1]
        assert int(cell.value) == critical
        assert abs(float(cell.aside) - sizes[critical]) <= half_unit(cell.aside)
        assert bool(cell.note) == (sizes[critical] < cell.alpha / 2)


def test_simulated_values_lie_within_their_printed_errors_of_the_exact_law(out):
    for cell, true in exact_quantiles("qstar", printed(out, "qstar_mc")):
        assert abs(float(cell.value) - true) <= 4 * float(cell.aside) + half_unit(cell.value), cell


@pytest.mark.parametrize("family", [name for name in FAMILIES if FAMILIES[name].simulated])
def test_a_simulated_value_ends_at_the_first_digit_of_its_error(out, family):
    for cell in printed(out, family)[::7]:
        tail = "greater" if cell.upper else "less"
        found = getattr(lookup, family).explain(cell.alpha, alternative=tail, **cell.point)
        unit = 2 * half_unit(cell.value)
        assert_rounded(cell.value, found.value, up=cell.upper, units=1)
        assert found.error <= float(cell.aside) < found.error + unit
        assert found.error < 10 * unit


def test_factors_without_hidden_failures_are_chi_squared_points(out):
    for row in read_csv(out / "tables/credible_limits-r-1.csv"):
        freedom = 2 * int(row.pop("m"))
        for key, digits in row.items():
            credibility, side = key.removeprefix("credibility=").split()
            quantile = stats.chi2.isf if side == "lower" else stats.chi2.ppf
            true = 2 / quantile((1 - float(credibility)) / 2, freedom)
            assert_rounded(digits, true, up=side == "upper", units=1.01)


@pytest.mark.parametrize("r", [2, 3, 4, 5])
def test_factors_are_the_rounded_roots_of_the_papers_sums(out, r):
    for row in read_csv(out / f"tables/credible_limits-r-{r}.csv")[r::5]:
        m, tail = int(row["m"]), (1 - float(row["credibility"])) / 2
        for key, digits in row.items():
            if not (match := re.fullmatch(r"ratio=([\d.]+) (lower|upper)", key)):
                continue
            ratio = float(match[1]) or 1e-12
            assert bool(digits) == (m * ratio <= 1)
            if digits:
                # m times at x_r, and a prior whose `a` makes the total time up to 1.
                sums = Sums([ratio] * m, n=m + r - 1, r=r, a=1 - m * ratio)
                inward, level = (-1, tail) if match[2] == "upper" else (1, 1 - tail)
                ends = [float(digits) + inward * step * half_unit(digits) for step in (0, 2.02)]
                assert sums.sf(max(ends)) < level < sums.sf(min(ends))


@pytest.mark.parametrize(
    ("table", "more"), [("lower-at-time", 1), ("lower-at-failure", 0), ("upper", 0)]
)
def test_mtbf_factors_are_chi_squared_points_rounded_outwards(out, table, more):
    rows = read_csv(out / f"tables/mtbf_factors-{table}.csv")
    assert int(rows[0]["N"]) == 1 - more
    for row in rows:
        n = int(row.pop("N"))
        assert bool(row.pop("N note", "")) == (n == 0)
        for key, digits in row.items():
            quantile = stats.chi2.isf if table == "upper" else stats.chi2.ppf
            point = quantile(float(key.removeprefix("one-sided=")), 2 * (n + more))
            assert_rounded(digits, 2 * max(n, 1) / point, up=table == "upper", units=1.01)


def test_a_printed_demonstration_time_is_the_least_that_keeps_its_confidence(out):
    def check(digits, confidence, chance_to_pass):
        shorter = float(digits) - 2.02 * half_unit(digits)
        assert chance_to_pass(float(digits)) <= 1 - float(confidence) < chance_to_pass(shorter)

    for row in read_csv(out / "tables/mtbf_factors-total-time.csv"):
        passes = partial(stats.poisson.cdf, int(row.pop("failures")))
        for key, digits in row.items():
            check(digits, key.removeprefix("confidence="), passes)
    for row in read_csv(out / "tables/mtbf_factors-without-replacement.csv"):
        confidence, m = row.pop("confidence"), int(row.pop("m"))
        for key, digits in row.items():
            n = int(key.removeprefix("failures="))
            check(digits, confidence, lambda x, n=n, m=m: stats.binom.cdf(n, m, -np.expm1(-x / m)))


def test_the_printed_sequential_plans_keep_their_printed_risks(out):
    overview = read_csv(out / "tables/sequential_plans-overview.csv")
    assert len(overview) == 20
    for line in overview:
        stated = {key: float(figure) for key, figure in line.items()}
        rows = read_csv(
            out / f"tables/sequential_plans-ratio-{line['ratio'].replace('.', '_')}.csv"
        )
        plan = f"alpha={stated['alpha']} beta={stated['beta']}"
        accept = [float(row[f"{plan} accept"]) for row in rows if row[f"{plan} accept"]]
        *reject, last = (float(row[f"{plan} reject"] or 0) for row in rows[: len(accept) + 1])
        assert last == accept[-1] == stated["longest time"] <= 1.25 * stated["fixed time"]
        _, alpha, good_time = by_matrix_exponential(accept, reject, stated["ratio"])
        beta, _, bad_time = by_matrix_exponential(accept, reject, 1)
        for name, risk in {"alpha": alpha, "beta": beta}.items():
            assert_rounded(line[f"true {name}"], risk, up=True, units=1.01)
            assert stated[f"true {name}"] <= stated[name]
        times = stated["expected time at theta0"], stated["expected time at theta1"]
        assert times == approx((good_time, bad_time), abs=0.005)
        allowed, time = stated["fixed failures"], stated["fixed time"]
        assert stats.poisson.cdf(allowed, time) <= stated["beta"]
        assert stats.poisson.sf(allowed, time / stated["ratio"]) <= stated["alpha"]


def figures_by_row(out, name):
    """The numbers of each row as CSV has them, less the stubs that print may leave blank."""
    rows = read_csv(out / f"tables/{name}.csv")
    keys = [key for key in rows[0] if "=" in key and not key.endswith(" note")]
    return [[row[key] for key in keys if row[key]] for row in rows]


def assert_same_figures(lines, wanted):
    assert len(lines) == len(wanted)
    for line, figures in zip(lines, wanted, strict=True):
        found = NUMBER.findall(line.replace(MINUS, "-"))
        assert found[len(found) - len(figures) :] == figures, line
        assert len(found) - len(figures) in (1, 2), line


def own_tables(manifest):
    chapters = [*FAMILIES, "credible_limits"]
    return [name for name in manifest["tables"] if name.split("-")[0] in chapters]


def test_latex_markdown_and_html_print_the_figures_of_the_csv(out, manifest):
    for name in own_tables(manifest):
        wanted = figures_by_row(out, name)
        markdown = (out / f"tables/{name}.md").read_text(encoding="utf-8").splitlines()
        assert_same_figures([line for line in markdown if line.startswith("|")][2:], wanted)

        latex = (out / f"tables/{name}.tex").read_text(encoding="utf-8").split(r"\endfoot")[1]
        rows = re.sub(r"\\phantom\{.*?\}|---", "", latex).splitlines()
        assert_same_figures([row for row in rows if row.endswith(r"\\")], wanted)

        page = (out / f"{name.split('-')[0]}.html").read_text(encoding="utf-8")
        body = page.split(f'id="{name}"')[1].split("<tbody>")[1].split("</tbody>")[0]
        assert_same_figures(re.sub("<.*?>", " ", body).strip().splitlines(), wanted)


def test_pdflatex_sets_every_table_within_the_page(out, tmp_path):
    log, _ = pdflatex(tmp_path, *sorted(out.glob("tables/*.tex")))
    assert "Overfull" not in log


def test_our_own_jargon_is_not_shown_and_the_classes_are_spelled_out(out):
    pages = {path.stem: path.read_text(encoding="utf-8") for path in out.glob("*.html")}
    for name, page in pages.items():
        assert not re.findall(r"\b(?:humps?|shortcuts?|rough|Part \w+|the parts)\b", page), name
    for name in ("rimrl", "rimrl_censored"):
        assert "renewal increasing mean residual life" in pages[name]
    for name in ("nbwue", "nbwue_censored"):
        assert "new better, then worse, than used in expectation" in pages[name]


def test_the_pdf_prints_every_figure_with_true_minus_signs(out, manifest):
    command = [program("pdftotext"), "-layout", str(out / "handbook.pdf"), "-"]
    text = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    pages = text.split("\f")
    assert "Contents" in pages[1]
    assert "rgb(" not in text  # as when a name of the template hides one of Typst's
    for name in own_tables(manifest):
        (page,) = [page for page in pages if f"{manifest['tables'][name]['number']}. " in page]
        assert not re.search(r"\s-\d", page)
        found = set(NUMBER.findall(page.replace(MINUS, "-")))
        assert {figure for row in figures_by_row(out, name) for figure in row} <= found, name


def test_the_manifest_accounts_for_every_file_and_source(out, manifest):
    files = {p.relative_to(out).as_posix(): p for p in out.rglob("*") if p.is_file()}
    del files["manifest.json"]
    checksums = {name: hashlib.sha256(p.read_bytes()).hexdigest() for name, p in files.items()}
    assert manifest["sha256"] == checksums
    assert manifest["versions"]["lifecrit"] == lookup.__version__
    for name, family in FAMILIES.items():
        assert isinstance(manifest["sources"][name]["seed"], int) == family.simulated
    for name in own_tables(manifest):
        surname = manifest["tables"][name]["citation"].split(",")[0]
        assert surname
        for suffix, written in (("tex", surname.replace("á", r"\'{a}")), ("md", surname)):
            assert written in (out / f"tables/{name}.{suffix}").read_text(encoding="utf-8")
    assert len(manifest["tables"]) > len(own_tables(manifest))  # those of the papers


def test_every_link_leads_somewhere_within_the_folder(out):
    pages = {path.name: path.read_text(encoding="utf-8") for path in out.glob("*.html")}
    for page, source in pages.items():
        ids = re.findall(r' id="(.*?)"', source)
        assert len(ids) == len(set(ids)), page
        for link in set(re.findall(r' (?:href|src)="(.*?)"', source)) - {"data:,"}:
            path, _, fragment = link.partition("#")
            assert (out / (path or page)).resolve().relative_to(out.resolve())
            assert (out / (path or page)).is_file(), link
            assert not fragment or f' id="{fragment}"' in pages[path or page], link
    assert "url(" not in (out / "style.css").read_text()


def example_of(out, chapter):
    """Run the page's example as a doctest, and return its variables."""
    page = (out / f"{chapter}.html").read_text(encoding="utf-8")
    code = html.unescape(re.search(r"<pre.*?><code>(.*?)</code>", page, re.DOTALL)[1])
    test = doctest.DocTestParser().get_doctest(code, {}, chapter, None, 0)
    assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
    return test.globs


@pytest.mark.parametrize(
    "chapter", [*FAMILIES, "credible_limits", "mtbf_factors", "sequential_plans"]
)
def test_a_chapters_example_runs_as_printed_and_its_plots_are_there(out, chapter):
    assert {"lookup", "lifecrit"} & set(example_of(out, chapter))
    plots = {path.stem.split("-")[1] for path in out.glob(f"plots/{chapter}-*.svg")}
    if family := FAMILIES.get(chapter):
        assert "critical" in plots
        assert ("power" in plots) == bool(family.power)
        assert ("error" in plots) != family.discrete
        assert "size" in plots or not family.limit


@pytest.mark.parametrize("chapter", FAMILIES)
def test_an_examples_figures_lead_to_its_verdict(out, chapter):
    page = (out / f"{chapter}.html").read_text(encoding="utf-8").split("</pre>")[1]
    words = re.sub("<.*?>", "", page.split("</p>")[0]).replace(MINUS, "-")
    statistic, critical, p_value = map(float, re.findall(rf" is ({NUMBER.pattern})", words))
    is_upper, names = "upper 5%" in words, example_of(out, chapter)
    is_past = statistic >= critical if is_upper else statistic <= critical
    assert is_past == (p_value <= 0.05) == ("Do not reject" not in words)
    point = {name: names[name] for name in FAMILIES[chapter].names}
    tail = "greater" if is_upper else "less"
    assert 0.02 < names["test"].p_value(critical, alternative=tail, **point) <= 0.05


def test_the_examples_compute_the_librarys_statistics(out):
    rimrl, nbwue, qstar = (example_of(out, name) for name in ("rimrl", "nbwue", "qstar"))
    assert rimrl["statistic"] == approx(lifecrit.rimrl_test(rimrl["times"]).statistic)
    found = lifecrit.nbwue_test(nbwue["times"], p=nbwue["p"])
    assert nbwue["statistic"] == approx(found.statistic)
    times = qstar["times"] + qstar["times"][-1:] * (qstar["n"] - qstar["r"])
    spacings = statistics.spacings(times, np.arange(qstar["n"]) < qstar["r"])
    assert qstar["statistic"] == approx(statistics.qstar(spacings))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in [*flags.split(), f"user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


def wait_for(browser, page):
    """On a busy machine the driver may return while a page is still being parsed."""
    loaded = "return document.readyState === 'complete' && location.pathname"
    WebDriverWait(browser, 60, 0.05).until(
        lambda _: str(browser.execute_script(loaded)).endswith(f"/{page}")
    )


MEASURE = """
const point = cell => {
  const node = cell.firstChild, range = document.createRange();
  const at = node && node.nodeType === Node.TEXT_NODE ? node.data.indexOf(".") : -1;
  if (at < 0 || cell.matches(".text") || node.data.endsWith("10")) return [];
  range.setStart(node, at);
  range.setEnd(node, at + 1);
  return [range.getBoundingClientRect().left];
};
const ragged = [];
for (const body of document.querySelectorAll("tbody"))
  for (let i = 0; i < body.rows[0].cells.length; i++) {
    const points = [...body.rows].flatMap(row => point(row.cells[i]));
    if (Math.max(...points) - Math.min(...points) > 1) ragged.push(body.closest("figure").id);
  }
return {
  width: document.documentElement.scrollWidth,
  broken: [...document.images].filter(image => !image.naturalWidth).map(image => image.src),
  styled: getComputedStyle(document.body).maxWidth !== "none",
  ragged,
};
"""


@pytest.mark.parametrize("width", [360, 1200])
def test_pages_fit_the_screen_with_their_decimal_points_in_line(out, browser, width):
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    for page in sorted(out.glob("*.html")):
        browser.get(page.as_uri())
        wait_for(browser, page.name)
        found = browser.execute_script(MEASURE)
        assert found.pop("width") <= width, page.name
        assert found == {"broken": [], "styled": True, "ragged": []}, page.name
    assert browser.get_log("browser") == []


def test_a_reader_clicks_through_to_a_value(out, browser):
    browser.get((out / "index.html").as_uri())
    wait_for(browser, "index.html")
    browser.find_element("partial link text", "RIMRL test against ageing").click()
    wait_for(browser, "rimrl.html")
    browser.find_element("link text", "Critical values").click()
    row = browser.find_element("xpath", "//*[@id='rimrl-values']//tr[th='4']")
    assert_rounded(row.text.split()[2], exact.rimrl.isf(0.05, n=4), up=True)
