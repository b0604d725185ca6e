"""Fields one below the other, each with its unit, its help and any fault."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from nicegui import ui

from fitrules.present.phrases import unit_name
from fitrules.web.widgets.fields import FormField
from fitrules.web.widgets.frame import Tab

_TYPING_PAUSE_MS = 250
_MOST_UNSEARCHED = 12


class Form(ui.element):
    """`on_change` is called with a field's key and its new value, None for a blank."""

    def __init__(
        self,
        tab: Tab,
        fields: Iterable[FormField],
        values: Mapping[str, Any],
        on_change: Callable[[str, Any], Any],
    ) -> None:
        super().__init__()
        self.classes("form")
        self._tab, self._on_change = tab, on_change
        self._faults: dict[str, tuple[ui.element, ui.label]] = {}
        for field in fields:
            self.add(field, values.get(field.key))

    def add(self, field: FormField, value: Any = None) -> None:
        if field.key in self._faults:
            return
        word = self._tab.word
        with self, ui.element().classes("field") as line:
            line.props["data-field"] = field.key
            ui.label(word(field.label)).classes("field-label")
            control = self._select(field, value) if field.options else self._input(field, value)
            control.props("dense outlined hide-bottom-space")
            control.props["aria-label"] = word(field.title)
            ui.label(word(field.help)).classes("field-help")
            self._faults[field.key] = line, ui.label().classes("field-fault")

    def show_faults(self, faults: Mapping[str, str]) -> None:
        """Show these faults, by key, and no others."""
        for key, (line, label) in self._faults.items():
            label.text = self._tab.word(faults.get(key, ""))
            line.classes(replace="field faulty" if key in faults else "field")

    def _input(self, field: FormField, value: Any) -> ui.element:
        control = ui.input(
            value=self._tab.word(field.shown(value)),
            placeholder=self._tab.word(field.blank),
            on_change=lambda event: self._on_change(field.key, field.parsed(event.value)),
        )
        control.props.update(debounce=_TYPING_PAUSE_MS, suffix=self._tab.word(unit_name(field.unit)))
        return control

    def _select(self, field: FormField, value: Any) -> ui.element:
        is_list, options = field.type == "list", dict(field.options)
        if is_list:
            options["none"] = field.shown([])
            chosen: Any = [value] if isinstance(value, str) else ["none"] if value == [] else value or []
        else:
            chosen = field.parsed(value if isinstance(value, str | bool | None) else str(value))
        # A value that is no choice stays in sight, with its fault.
        options |= {one: str(one) for one in (chosen if is_list else [chosen]) if one not in (None, *options)}

        def changed(picked: Any) -> Any:
            if is_list:
                picked = picked[0] if picked and picked[0] not in field.choices and not picked[1:] else picked
                picked = [one for one in picked if one != "none"] if isinstance(picked, list) else picked
            return self._on_change(field.key, None if picked == [] else picked)

        control = ui.select(
            {key: self._tab.word(text) for key, text in options.items()},
            value=chosen,
            multiple=is_list,
            clearable=True,
            with_input=len(options) > _MOST_UNSEARCHED,
            on_change=lambda event: changed(event.value),
        )
        if field.blank:
            control.style["--blank"] = _css_text(self._tab.word(field.blank))
        return control.props("options-dense" + " use-chips" * is_list).classes("choice")


def _css_text(text: str) -> str:
    return '"' + "".join(f"\\{ord(character):06x}" for character in text) + '"'


def field_picker(tab: Tab, key: str, fields: Iterable[FormField], on_pick: Callable[[str], Any]) -> None:
    """A searchable list of further fields, under the words of `key`."""

    def picked(chosen: str | None) -> None:
        if chosen is not None:
            on_pick(chosen)
            picker.value = None

    titles = {field.key: tab.word(field.title) for field in fields}
    picker = ui.select(titles, with_input=True, on_change=lambda event: picked(event.value)).classes("picker")
    picker.props("dense outlined options-dense").props["placeholder"] = tab.say(key)
    picker.visible = bool(titles)
