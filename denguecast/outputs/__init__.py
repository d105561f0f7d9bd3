"""Laying the view out: the page, the brief, the workbook and their charts."""
