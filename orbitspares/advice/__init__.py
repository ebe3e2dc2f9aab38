"""When not to trust an answer, why, and what to do: warnings, and the diagnosis of an infeasible instance."""
