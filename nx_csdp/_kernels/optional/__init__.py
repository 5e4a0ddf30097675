"""For optional nodes: dual ascent, rooted cuts, and the moves of Steiner trees."""
