"""Read the tables of a report."""

import html
import re


def text(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).replace("−", "-").split())


def table(page, name):
    """The cells of the first table with this id or class, without headings and small print."""
    body = re.split(f'(?:id|class)="{name}"', page, maxsplit=1)[1].partition("</table>")[0]
    body = re.sub(r'<small>.*?</small>|<tr class="more">.*?</tr>', "", body)
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row, re.S) for row in body.split("<tr")]
    return [list(map(text, row)) for row in rows if row]


def sheets(page):
    """The markup of each sheet, by the id of its link."""
    parts = [part.partition("</article>")[0] for part in page.split("<article")[1:]]
    return {text(re.search("<h2>(.*?)</h2>", part)[1]): part for part in parts}


def number(cell):
    return float(cell.strip("<> ").replace(",", ""))
