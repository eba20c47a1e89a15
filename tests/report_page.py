"""A report's page as the tests read it, and a small horn to make one of."""

from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import numpy as np

HORN = """
    name: Cone
    outside: flange
    parameters: {mouth: 20}
    frequencies: [11GHz:12GHz:11]
    sections: [{radius: 10, length: 10}, {radius: 14, length: 12}, {radius: mouth, length: 14}]
"""
GOALS = """
    bands: {ku: 11GHz:12GHz:2}
    goals:
      - {figure: return_loss_db, min: 3}
"""
_VOID = ("meta", "link")


class Page(HTMLParser):
    """The elements of an HTML file, whose tags must nest."""

    def __init__(self, path):
        super().__init__()
        self._builder = TreeBuilder()
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)
        self.root = self._builder.close()

    def handle_starttag(self, tag, attributes):
        self._builder.start(tag, dict(attributes))
        if tag in _VOID:
            self._builder.end(tag)

    def handle_endtag(self, tag):
        assert self._builder.end(tag).tag == tag

    def handle_data(self, data):
        self._builder.data(data)

    def text(self, section):
        return words(self.root.find(f".//section[@id='{section}']"))

    def rows(self, section):
        """The cells of each row of a section's tables, by its heading."""
        rows = self.root.findall(f".//section[@id='{section}']//tbody/tr")
        return {words(row[0]): [words(cell) for cell in row[1:]] for row in rows}

    def curves(self, title):
        """The abscissae and the values of each curve, by its label, in the first chart whose title starts so."""
        chart = next(chart for chart in self.root.iter("figure") if words(chart[0]).startswith(title))
        return {
            path.get("data-label"): [np.array(path.get(f"data-{axis}").split(), float) for axis in "xy"]
            for path in chart.findall(".//path[@data-label]")
        }

    @property
    def bands(self):
        return [words(section) for section in self.root.findall(".//section[@class='band']")]


def words(element):
    return " ".join("".join(element.itertext()).split())
