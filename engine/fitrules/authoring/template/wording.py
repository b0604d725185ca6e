"""The headers, cell values and help of a template, in English or in the source's Chinese terms."""

from collections.abc import Iterable
from typing import Any

from fitrules.authoring.template.form import Form
from fitrules.authoring.template.narrowing import held
from fitrules.base.figures import figure
from fitrules.base.language import worded
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.rules.plan import Item
from fitrules.io.entities import name_header, request_for, unit_text

_CHINESE = {
    "Input": "输入项",
    "Help": "说明",
    "Sheet": "工作表",
    "Column": "列",
    "Meaning": "含义",
    "Allowed": "取值范围",
    "If blank": "留空时",
    "Source": "出处",
    "Choice": "选项",
    "Also accepted": "也可写作",
    "yes": "是",
    "no": "否",
    "none": "无",
    "at least {}": "不小于 {}",
    "above {}": "大于 {}",
    "at most {}": "不大于 {}",
    "below {}": "小于 {}",
    "whole number": "整数",
    "one of {} choices": "{} 个选项之一",
    "any of {} choices, separated by ; or else {}": "{} 个选项中的任意几项，以 ; 分隔，或填“{}”",
    "a name from the sheet {}": "工作表“{}”中的名称",
    "If blank: {}.": "留空时：{}。",
    "worked out": "由规则集计算",
    "worked out from {}": "由 {} 计算",
    "Serves to work out {}, which may be given instead.": "用于计算{}，也可改为直接给出后者。",
    "Goes together with {}.": "须与 {} 一并填写。",
    "An alternative to {}.": "与 {} 二者择一。",
    "For one row of {} alone, add a column {}@NAME.": "仅用于“{}”中的某一行时，可增加一列“{}@名称”。",
    "The name of this row.": "本行的名称。",
    "The row of {} to which this row belongs.": "本行属于“{}”中的哪一行。",
    "The version of the rules that evaluates this case.": "评估本算例所用的规则集版本。",
    "The version of this layout. Leave it as it is.": "本文件格式的版本，请勿修改。",
    "This is not one of the listed values. Keep it?": "该值不在所列范围内，是否保留？",
    "Replace the example with your own values, add rows, and run: fitrules eval FILE": (
        "将示例替换为实际数值（可增加行），然后运行：fitrules eval 文件名 --lang zh"
    ),
    "Select a cell to see its help. Leave blank what does not apply; such columns may be deleted.": (
        "选中单元格可查看说明。不适用的项请留空，也可删除该列。"
    ),
    "Neighbouring headers of one colour are alternatives: give the result, or the inputs for it.": (
        "颜色相同的相邻表头互为替代：可直接给出结果，或给出计算它所需的输入。"
    ),
    "A value on the sheet {} applies to every row that does not give its own.": (
        "工作表“{}”中的数值适用于未单独给出该值的所有行。"
    ),
}
_LIMITS = {"min": "at least {}", "above": "above {}", "max": "at most {}", "below": "below {}"}
_FEW_CHOICES = 6


class Wording:
    def __init__(self, form: Form, lang: str) -> None:
        self.form, self.plan, self.lang = form, form.plan, lang
        self._readers = {
            table.level: request_for(form.plan, table.level, {}).header_names for table in form.tables
        }

    def say(self, text: str, *values: object) -> str:
        return (_CHINESE[text] if self.lang == "zh" else text).format(*values)

    def sheet(self, entity: str) -> str:
        label = worded(self.plan.entities.specs[entity]["label"], self.lang)
        fits = len(label) <= 31 and not set(label) & set("\\/*?:[]'")
        return label if self.lang != "en" and fits else entity

    def name(self, item: Item) -> str:
        return (
            item.name if self.lang == "en" or self.lang not in item.spec["label"] else item.label(self.lang)
        )

    def header(self, level: str | None, key: str, item: Item | None, *, with_unit: bool = True) -> str:
        """A header that the reader takes for `key`: in the source's term if that is unambiguous."""
        name, at, phase = key.partition("@")
        term = self.name(item) if item else name_header(self.plan, level or "", key, self.lang)
        unit = unit_text(item, self.lang) if item and with_unit else ""
        unit = unit and f" ({unit})"
        for header in (f"{term}{unit}{at}{phase}", f"{name}{unit}{at}{phase}"):
            heading = self._readers[level].read(header)
            if heading and len(heading.fields) == 1 and heading.key == key:
                return header
        return key

    def choices(self, item: Item) -> list[str]:
        """What to type for each choice. Codes and levels stay as they are; words are translated."""
        table = self.plan.tables[item.type.domain]
        if self.lang == "en" or not all(key.islower() for key in table.keys):
            return table.keys
        separators = set(";；|、,，" if item.type.kind == "list" else "")
        words = []
        for code, row in enumerate(table.rows):
            aliases = [alias for alias in row.get("aliases") or () if not alias.isascii()]
            terms = filter(None, (row.get(f"label_{self.lang}"), *aliases))
            usable = (term for term in terms if separators.isdisjoint(term) and table.match(term) == code)
            words.append(next(usable, row["key"]))
        return words

    def cell(self, item: Item | None, value: Any) -> Any:
        """A value of a case as it is typed in a sheet."""
        if item is None or item.type.kind in ("number", "reference") or value is None:
            return value
        if (code := held(self.plan, item, value)) is None:
            return value
        if item.type.kind == "boolean":
            return self.say("yes" if code else "no")
        table = self.plan.tables[item.type.domain]
        words = self.choices(item)
        if item.type.kind == "choice":
            # An alias the user wrote should not turn into the first name of its row.
            return value if words is table.keys else words[code]
        return "; ".join(word for place, word in enumerate(words) if code >> place & 1) or self.say("none")

    def allowed(self, item: Item) -> str:
        assert item.field is not None
        if item.type.kind == "number":
            limits = item.field.limits
            ends = [self.say(text, figure(limits[end])) for end, text in _LIMITS.items() if end in limits]
            return self._join([self.say("whole number")] * item.field.whole + ends)
        if item.type.kind == "boolean":
            return self._join([self.say("yes"), self.say("no")])
        if item.type.kind == "reference":
            return self.say("a name from the sheet {}", self.sheet(item.type.domain))
        table = self.plan.tables[item.type.domain]
        if item.type.kind == "list":
            return self.say("any of {} choices, separated by ; or else {}", len(table.keys), self.say("none"))
        if len(table.keys) > _FEW_CHOICES:
            return self.say("one of {} choices", len(table.keys))
        if all(key.isdigit() for key in table.keys):
            return "; ".join(f"{row['key']} {self.choice_label(row)}".strip() for row in table.rows)
        return self._join(self.choices(item))

    def choice_label(self, row: Any) -> str:
        return str(row.get(f"label_{self.lang}") or row.get("label_en") or "")

    def if_blank(self, item: Item) -> str:
        if "default" in item.spec:
            return str(self.cell(item, item.spec["default"]))
        if inputs := self.form.alternatives.computed_from.get(item.key):
            return self.say("worked out from {}", self._names(inputs))
        return self.say("worked out") if item.section == "rules" or "fallback" in item.spec else ""

    def advice(self, level: str | None, key: str, item: Item | None) -> str:
        """The ruleset's help on an input, and how the input relates to others."""
        if item is None:
            parent = self.plan.entities.parent(level or "")
            if key == NAME or parent is None:
                return self.say("The name of this row.")
            return self.say("The row of {} to which this row belongs.", self.sheet(parent))
        found = self.form.alternatives
        relations = {
            "Serves to work out {}, which may be given instead.": found.replaced_by,
            "Goes together with {}.": found.together,
            "An alternative to {}.": found.instead,
        }
        sentences = [worded(item.spec.get("help"), self.lang)]
        sentences += [
            self.say(text, self._names(keys[item.key]))
            for text, keys in relations.items()
            if keys.get(item.key)
        ]
        if self.plan.entities.axis and key in Vocabulary.of(self.plan, level).axis_items:
            text = "For one row of {} alone, add a column {}@NAME."
            sentences.append(self.say(text, self.sheet(self.plan.entities.axis), self.name(item)))
        return ("" if self.lang == "zh" else " ").join(filter(None, sentences))

    def meaning(self, item: Item) -> str:
        """What the header does not say already: the label under a name, or the name under a label."""
        text = item.label(self.lang) if self.name(item) == item.name else item.name
        return f"{text} ({item.spec['symbol']})" if "symbol" in item.spec else text

    def help(self, level: str | None, key: str, item: Item | None) -> str:
        if item is None:
            return self.advice(level, key, item)
        blank = self.say("If blank: {}.", text) if (text := self.if_blank(item)) else ""
        return "\n".join(
            filter(None, (self.meaning(item), self.allowed(item), blank, self.advice(level, key, item)))
        )

    def _names(self, keys: Iterable[str]) -> str:
        return self._join(dict.fromkeys(self.name(self.plan.items[key]) for key in keys))

    def _join(self, words: Iterable[str]) -> str:
        return ("、" if self.lang == "zh" else ", ").join(words)
