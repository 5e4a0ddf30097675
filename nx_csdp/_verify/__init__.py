"""An independent check of solutions and their certificates. Nothing here imports a solver."""
