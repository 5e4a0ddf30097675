"""Connected subgraphs, the moves that improve them, and spanning trees."""
