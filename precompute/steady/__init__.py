"""The steady state: a shell that is renewed for ever, by the paper's equations and the extended ones."""
