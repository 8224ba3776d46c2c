"""From a method's answer to corrections with an honest radius, and what to run next."""
