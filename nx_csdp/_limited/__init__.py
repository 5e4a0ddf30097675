"""The search under limits on sums: operators for any request, beside the one relaxation."""
