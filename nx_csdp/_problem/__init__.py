"""The one problem type that every reader builds and every solver takes."""
