"""The foundation over time, and adopting its measured stiffness."""
