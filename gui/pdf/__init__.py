"""Reports as PDF: the monthly review in four pages, or one result in full.

`pages` makes the HTML, `pictures` draws its charts, and `writing` prints both into a file. The steps are separate
because only the window's thread may draw the charts, while a worker thread does the rest.
"""
