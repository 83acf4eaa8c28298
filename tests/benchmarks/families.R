# Time R's fits of the other families to the cod survey. Usage: Rscript families.R SETS.csv
# Prints lines of "name,value". R only fits: it is not asked for the means or the index.
suppressMessages({library(MASS); library(mgcv)})
sets <- transform(read.csv(commandArgs(TRUE)[1]), year = factor(year), district = factor(district), depth = factor(depth))
timed <- function(name, times, work) {
  cat(name, ",", min(replicate(times, system.time(fit <<- work())[["elapsed"]])), "\n", sep = "")
  cat(name, " second year,", coef(fit)[2], "\n", sep = "")
}
timed("delta-gamma", 5, function() {
  glm(kg > 0 ~ year + district + depth, binomial, sets)
  glm(kg / effort ~ year + district + depth, Gamma("log"), sets[sets$kg > 0, ])
})
timed("negative-binomial", 2, function() glm.nb(number ~ year + district + depth + offset(log(effort)), sets))
timed("tweedie", 2, function() gam(kg ~ year + district + depth + offset(log(effort)), tw(), sets))

# One bootstrap replicate: draw each year's rows again, and refit both parts of the delta-lognormal model.
by_year <- split(seq_len(nrow(sets)), sets$year)
timed("bootstrap", 10, function() {
  drawn <- sets[unlist(lapply(by_year, sample, replace = TRUE)), ]
  glm(kg > 0 ~ year + district + depth, binomial, drawn)
  lm(log(kg / effort) ~ year + district + depth, drawn[drawn$kg > 0, ])
})
