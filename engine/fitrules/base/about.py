"""What a case or a design may say about itself for the title block of a report."""

LABELS = {
    "product": "report.product",
    "part_number": "report.part-number",
    "revision": "report.revision",
    "customer": "report.customer",
    "author": "report.author",
    "approver": "report.approver",
    "date": "report.date",
}
