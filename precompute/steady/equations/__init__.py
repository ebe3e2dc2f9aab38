"""Design → metrics, by the analytic model."""
