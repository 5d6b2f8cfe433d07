"""From the flows to R0: who is infected, the disease-free state, the next generation, and what moves it."""
