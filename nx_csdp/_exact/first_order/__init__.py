"""The bound that comes first: the cut relaxation, solved roughly, in time linear in the nodes."""
