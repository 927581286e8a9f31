"""Renders any Report as text, JSON or an Excel workbook."""
