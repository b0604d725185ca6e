"""Where a visit starts."""

from fitrules.base.language import Message
from fitrules.web.widgets.files import DropZone
from fitrules.web.widgets.frame import Tab, page


@page("/", menu="web.start")
def home(tab: Tab) -> None:
    DropZone(tab, Message("web.drop-file"), tab.tell)
