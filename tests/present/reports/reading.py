"""A report read back without a browser."""

from html.parser import HTMLParser


class Report(HTMLParser):
    """`text` and `rows` are by section; `headline` has the name, full value and text of each number."""

    def __init__(self, path):
        super().__init__()
        self.source = path.read_text(encoding="utf-8")
        self.text, self.rows, self.headline = {}, {}, []
        self.ids, self.links, self.charts = [], [], 0
        self._section, self._tag, self._cell = "header", "", None
        self.feed(self.source.replace("\u202f", ""))
        self.text = {section: " ".join(text.split()) for section, text in self.text.items()}

    def handle_starttag(self, tag, attributes):
        attributes, self._tag = dict(attributes), tag
        self.ids += [attributes["id"]] if "id" in attributes else []
        self.links += [attributes["href"]] if tag == "a" else []
        self.charts += tag == "svg"
        if tag == "section":
            self._section = attributes["id"]
        elif tag == "data":
            self.headline.append([attributes["data-name"], attributes["value"], ""])
        elif tag == "tr":
            self.rows.setdefault(self._section, []).append([])
        elif tag in ("td", "th"):
            self._cell = ""

    def handle_endtag(self, tag):
        self._tag = ""
        if tag in ("td", "th"):
            self.rows[self._section][-1].append(" ".join(self._cell.split()))
            self._cell = None

    def handle_data(self, data):
        if self._tag not in ("style", "script"):
            self.text[self._section] = self.text.get(self._section, "") + data
        if self._tag == "data":
            self.headline[-1][2] += data
        if self._cell is not None:
            self._cell += data

    def row(self, section, start):
        """The first row of a section whose first cell begins so."""
        return next(row for row in self.rows[section] if row[0].startswith(start))
