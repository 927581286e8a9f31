"""Works out how far the choices that nobody has confirmed move the totals, and says so in one line."""
