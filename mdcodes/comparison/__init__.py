"""Codes side by side on one channel, with the rivals of an MD code, on a page to hand on."""
