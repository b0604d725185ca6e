"""The engine's own words in results, in each language that it speaks."""

from fitrules.evaluation.display import as_text
from fitrules.results.records import Assumption

_CHINESE = {
    "Caps that acted": "起作用的限值",
    "Defaults used": "采用的默认值",
    "Notes": "说明",
    "Ruleset": "规则集",
    "Summary": "汇总",
    "Warnings": "警告",
    "draft": "草案",
    "sealed": "已封存",
    "engine": "引擎",
    "error": "错误",
    "item": "项目",
    "name": "名称",
    "share": "占比",
    "source": "出处",
    "unit": "单位",
    "value": "数值",
    "where": "位置",
    "message": "内容",
    "varies": "随行而异",
    "{} more": "另外 {} 项",
    "{} and {} more": "{} 等，另有 {} 项",
    "{} held at {}": "{} 限制为 {}",
}


def say(text: str, lang: str, *values: object) -> str:
    return (_CHINESE.get(text, text) if lang == "zh" else text).format(*values)


def assumed_value(entry: Assumption, lang: str) -> str:
    value = say("varies", lang) if entry.value is None else as_text(entry.value, entry.unit)
    subject = entry.capped if entry.capped.isidentifier() else ""
    return say("{} held at {}", lang, subject, value).strip() if entry.capped else value


def assumed_where(entry: Assumption, lang: str, most: int = 2) -> str:
    listed = ", ".join(entry.where[:most])
    rest = entry.count - len(entry.where[:most])
    return say("{} and {} more", lang, listed, rest) if listed and rest > 0 else listed
