"""The result figures and claims of Farrugia, Briffa and Buttigieg (2023), from fresh runs."""
