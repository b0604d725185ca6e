"""One module for each page. Importing it registers the page with `widgets.frame.page`."""

PAGES = ("home", "case", "design", "life_data", "rulesets")
"""In the order of the menu."""
