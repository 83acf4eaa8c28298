# Outside results for cpuelib's tests. In this folder, `Rscript r_results.R` writes
# survey.csv and fleet.csv, two simulated surveys, and r_results.csv, what R makes of them.
suppressMessages({library(car); library(emmeans); library(lmerTest); library(pbkrtest); library(nlme)})
emm_options(msg.interaction = FALSE)

# An unbalanced survey: effort drifts between areas, and five year x area cells are empty.
set.seed(20)
n <- 900
year <- sample(1:7, n, TRUE, prob = 4:10)
area <- sapply(year, function(y) sample(1:5, 1, prob = exp((y - 4) * (-2:2) / 8)))
season <- sample(1:3, n, TRUE, prob = c(5, 3, 2))
depth <- round(15 + 4 * area + rnorm(n, 0, 6), 1)
hooks <- sample(seq(100, 400, 10), n, TRUE)
cell <- 5 * (year - 1) + area
logit <- 0.3 - 0.12 * year + 0.3 * area - 0.4 * season + 0.03 * (depth - 27) + rnorm(35, 0, 0.7)[cell]
log_rate <- -3 - 0.05 * year + 0.15 * area + 0.1 * season - 0.01 * depth + rnorm(35, 0, 0.35)[cell]
sharks <- rbinom(n, 1, plogis(logit)) * ceiling(hooks * exp(log_rate + rnorm(n, 0, 0.4 + 0.06 * year)))
sets <- data.frame(year = 2000 + year, area = LETTERS[area], season = paste0("s", season), depth, hooks, sharks)
sets <- sets[!cell %in% c(5, 9, 13, 22, 31), ]
write.csv(sets, "survey.csv", row.names = FALSE, quote = FALSE)

sets <- transform(sets, year = factor(year), area = factor(area), season = factor(season),
                  present = as.integer(sharks > 0), cpue = sharks / hooks, y = log(sharks / hooks), trials = 1)
sets$cell <- interaction(sets$year, sets$area, drop = TRUE)
positive <- droplevels(sets[sets$present == 1, ])
cells <- aggregate(cbind(present, trials) ~ year + area + season + cell, sets, sum)

results <- NULL
keep <- function(case, ...) {
  for (quantity in names(list(...))) {
    value <- signif(as.numeric(unlist(list(...)[[quantity]])), 12)
    results <<- rbind(results, data.frame(case, quantity, value))
  }
}
year_means <- function(fit, ...) summary(emmeans(fit, "year", ...))
keep_means <- function(case, fit, ...) with(year_means(fit, ...), keep(case, means = emmean, means_se = SE))
tight <- glm.control(epsilon = 1e-14, maxit = 200)
exact <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12))
neg2 <- function(fit) -2 * as.numeric(logLik(fit))
main <- ~ year + area + season + depth
with_response <- function(response, terms = main) update(terms, paste(response, "~ ."))

# Fixed effects ----------------------------------------------------------------------------------
presence <- glm(with_response("present"), binomial, sets, control = tight)
lognormal <- lm(with_response("y"), positive)
keep("binomial", coefficients = coef(presence), coefficients_se = sqrt(diag(vcov(presence))),
     chi_square = Anova(presence, 3, test.statistic = "Wald")$Chisq[-1])
keep_means("binomial", presence)
keep("lognormal", coefficients = coef(lognormal), scale = sigma(lognormal)^2,
     f_value = Anova(lognormal, type = 3)$F[2:5], p_f = Anova(lognormal, type = 3)$Pr[2:5],
     neg2 = -2 * logLik(lognormal, REML = TRUE))
keep_means("lognormal", lognormal)

crossed <- y ~ year + area + season + depth + year:season + area:season + season:depth
interactions <- lm(crossed, positive)
centred <- lm(crossed, transform(positive, depth = depth - mean(depth)),
              contrasts = list(year = "contr.sum", area = "contr.sum", season = "contr.sum"))
# Sorted, because R orders the columns of an interaction the other way round.
keep("interactions", coefficients_sorted = sort(coef(interactions)), f_value = Anova(centred, type = 3)$F[2:8])
keep_means("interactions", interactions)
keep_means("observed margins", interactions, weights = "proportional")
keep_means("empty cells", lm(y ~ year * area, positive))

quasi <- list("quasibinomial sets" = glm(with_response("present"), quasibinomial, sets, control = tight),
              "quasibinomial cells" = glm(cbind(present, trials - present) ~ year + area + season,
                                          quasibinomial, cells, control = tight))
for (case in names(quasi)) {
  fit <- quasi[[case]]
  keep(case, scale = summary(fit)$dispersion, den_df = df.residual(fit),
       chi_square = Anova(fit, 3, test.statistic = "Wald")$Chisq[-1])
  keep_means(case, fit)
}

# The index, by the series for Finney's function and by each rule for its variance ----------------
finney <- function(m, t) sum(cumprod(c(1, m^2 * t / ((m + 1) * (m + 2 * (0:59)) * (1:60)))))
delta <- function(logit, logs, s2, m) {
  p <- plogis(logit$emmean); se_p <- p * (1 - p) * logit$SE; v <- logs$SE^2
  c <- exp(logs$emmean) * sapply((m + 1) * (s2 - v) / (2 * m), finney, m = m)
  se_c <- sqrt(c^2 - exp(2 * logs$emmean) * sapply((m + 1) * (s2 - 2 * v) / m, finney, m = m))
  shared <- cor(p, exp(logs$emmean + v / 2)) * se_c * se_p
  cv <- function(extra) sqrt(p^2 * se_c^2 + c^2 * se_p^2 + extra) / (p * c)
  list(index = p * c, cv = cv(0), cv_correlated = cv(2 * c * p * shared), cv_pre_2013 = cv(shared),
       ucl_z2 = p * c * exp(2 * sqrt(log(1 + cv(0)^2))))
}
do.call(keep, c("index", delta(year_means(presence), year_means(lognormal), sigma(lognormal)^2,
                               df.residual(lognormal))))

# REML -------------------------------------------------------------------------------------------
mixed <- lmer(y ~ year + area + season + depth + (1 | cell), positive, control = exact)
plain_means <- function(fit) year_means(fit, lmer.df = "asymptotic")
rank_of <- function(...) qr(cbind(...))$rank
containment <- rank_of(getME(mixed, "X"), as.matrix(getME(mixed, "Z"))) - rank_of(getME(mixed, "X"))
keep("random year x area", variances = as.data.frame(VarCorr(mixed))$vcov, neg2 = neg2(mixed),
     coefficients = fixef(mixed), f_value = anova(mixed)$F, den_df = containment, fitted = head(fitted(mixed), 20),
     index = delta(year_means(presence), plain_means(mixed), sigma(mixed)^2, containment)$index)
keep_means("random year x area", mixed, lmer.df = "asymptotic")

two <- lmer(y ~ year + season + depth + (1 | area) + (1 | cell), positive, control = exact)
keep("two random terms", variances = as.data.frame(VarCorr(two))$vcov[c(2, 1, 3)], neg2 = neg2(two))
keep_means("two random terms", two, lmer.df = "asymptotic")

# pbkrtest uses the expected information. With one numerator df, SAS's observed information gives
# the df of Satterthwaite's method, as lmerTest computes it.
kr <- anova(mixed, ddf = "Kenward-Roger")
keep("Kenward-Roger, expected", f_value = kr$F, den_df = kr$DenDF)
keep_means("Kenward-Roger, expected", mixed, lmer.df = "kenward-roger")
keep("Kenward-Roger, observed", means_df = year_means(mixed, lmer.df = "satterthwaite")$df,
     den_df = anova(mixed)["depth", "DenDF"])

by_year <- varIdent(form = ~ 1 | year)
group_variances <- function(fit, ratios) fit$sigma^2 * coef(ratios, FALSE, allCoef = TRUE)[levels(sets$year)]^2
careful <- list(tolerance = 1e-12, msTol = 1e-14, maxIter = 500, msMaxIter = 500, opt = "optim")
grouped <- gls(with_response("y"), positive, weights = by_year, control = careful)
keep("variance per year", group_variances = group_variances(grouped, grouped$modelStruct$varStruct),
     neg2 = neg2(grouped), coefficients = coef(grouped), coefficients_se = sqrt(diag(vcov(grouped))))
both <- lme(with_response("y"), positive, ~ 1 | cell, weights = by_year, control = careful)
keep("variance per year, random", group_variances = group_variances(both, both$modelStruct$varStruct),
     variances = getVarCov(both), neg2 = neg2(both), coefficients = fixef(both))

# Restricted pseudo-likelihood with a free scale: R's REML fitters, iterated on the pseudo-data -----
iterate <- function(data, fit_to) {
  eta <- qlogis((data$present + 0.5) / (data$trials + 1))
  for (i in 1:40) {
    mu <- plogis(eta)
    data$z <- eta + (data$present / data$trials - mu) / (mu * (1 - mu))
    data$w <- data$trials * mu * (1 - mu)
    fit <- fit_to(data)
    eta <- as.numeric(fitted(fit))
  }
  fit
}
pseudo <- list(
  "pseudo-likelihood sets" = iterate(sets, function(d) suppressMessages(
    lme4::lmer(z ~ year + area + season + depth + (1 | cell), d, weights = w, control = exact))),
  "pseudo-likelihood cells" = iterate(cells, function(d) suppressMessages(
    lme4::lmer(z ~ year + area + season + (1 | cell), d, weights = w, control = exact))))
for (case in names(pseudo)) {
  fit <- pseudo[[case]]
  keep(case, variances = as.data.frame(VarCorr(fit))$vcov, neg2 = neg2(fit), coefficients = fixef(fit),
       coefficients_se = sqrt(diag(as.matrix(vcov(fit)))))
}
fit <- iterate(sets, function(d) gls(z ~ year + area + season + depth, d, control = careful,
                                     weights = varComb(by_year, varFixed(~ I(1 / w)))))
keep("pseudo-likelihood, variance per year", group_variances = group_variances(fit, fit$modelStruct$varStruct[[1]]),
     neg2 = neg2(fit), coefficients = coef(fit), coefficients_se = sqrt(diag(vcov(fit))))

# Other families ---------------------------------------------------------------------------------
gamma <- glm(with_response("cpue"), Gamma("log"), positive, control = tight)
keep("gamma", scale = summary(gamma)$dispersion, chi_square = Anova(gamma, 3, test.statistic = "Wald")$Chisq[-1],
     index = plogis(year_means(presence)$emmean) * exp(year_means(gamma)$emmean))
keep_means("gamma", gamma)
step <- anova(update(gamma, . ~ year), update(gamma, . ~ year + area), test = "Chisq")
keep("gamma, forward step", deviance = step$`Resid. Dev`[2], p = step$Pr[2])

counts <- sharks ~ year + area + season + depth + offset(log(hooks))
negative_binomial <- MASS::glm.nb(counts, sets, control = glm.control(1e-12, 200))
keep("negative binomial", shape = 1 / negative_binomial$theta, aic = AIC(negative_binomial),
     index = exp(year_means(negative_binomial, offset = 0)$emmean))
keep_means("negative binomial", negative_binomial, offset = 0)

likelihood <- glmmTMB::glmmTMB(counts, sets, glmmTMB::tweedie())
power <- 1 + plogis(tail(likelihood$fit$par, 1))
tweedie <- glm(counts, statmod::tweedie(power, 0), sets, control = tight)
keep("Tweedie", shape = power, aic = AIC(likelihood), scale = summary(tweedie)$dispersion)
keep_means("Tweedie", tweedie, offset = 0)

fixed <- glm(counts, statmod::tweedie(1.2, 0), sets, control = tight)
keep("Tweedie, fixed power", scale = summary(fixed)$dispersion, coefficients = coef(fixed))
keep_means("Tweedie, fixed power", fixed, offset = 0)

# Curved covariates --------------------------------------------------------------------------------
library(splines)
curved <- ~ year + area + season + ns(depth, 3)
curved_counts <- sharks ~ year + area + season + ns(depth, 3) + offset(log(hooks))
smooths <- list(
  binomial = glm(with_response("present", curved), binomial, sets, control = tight),
  lognormal = lm(y ~ year + area + season + ns(depth, 5), positive),
  gamma = glm(with_response("cpue", curved), Gamma("log"), positive, control = tight),
  "negative binomial" = MASS::glm.nb(curved_counts, sets, control = glm.control(1e-12, 200)),
  Tweedie = glm(curved_counts, statmod::tweedie(1.2, 0), sets, control = tight))
for (name in names(smooths)) {
  fit <- smooths[[name]]; case <- paste0("smooth, ", name)
  data <- if (name %in% c("lognormal", "gamma")) positive else sets
  along <- seq(min(data$depth), max(data$depth), length.out = 5)
  curve <- summary(emmeans(fit, "depth", at = list(depth = along), offset = 0, data = data))
  at <- grep("^ns", names(coef(fit)))
  keep(case, curve = curve$emmean, curve_se = curve$SE,
       curve_chi_square = coef(fit)[at] %*% solve(vcov(fit)[at, at], coef(fit)[at]))
  keep_means(case, fit, offset = 0, data = data)
}

# Area weights: each area is predicted at its own mean depth, and they are added by the delta method -
w <- c(5, 1, 2, 8, 4) / 20
weighted <- function(presence, size, back) {
  parts <- lapply(list(presence, size), emmeans, ~ area | year, cov.reduce = depth ~ area)
  sapply(1:7, function(y) {
    at <- 5 * (y - 1) + 1:5
    link <- lapply(parts, function(part) summary(part)$emmean[at])
    cov <- lapply(parts, function(part) vcov(part)[at, at])
    p <- plogis(link[[1]]); c <- back(link[[2]], diag(cov[[2]]))
    by_logit <- w * c$mean * p * (1 - p); by_log <- w * p * c$se / sqrt(diag(cov[[2]]))
    index <- sum(w * p * c$mean)
    c(index, sqrt(by_logit %*% cov[[1]] %*% by_logit + by_log %*% cov[[2]] %*% by_log) / index)
  })
}
found <- weighted(presence, gamma, function(L, v) list(mean = exp(L), se = exp(L) * sqrt(v)))
keep("area weights, gamma", index = found[1, ], cv = found[2, ])
found <- weighted(presence, lognormal, function(L, v) {
  m <- df.residual(lognormal); s2 <- sigma(lognormal)^2
  c <- exp(L) * sapply((m + 1) * (s2 - v) / (2 * m), finney, m = m)
  list(mean = c, se = sqrt(c^2 - exp(2 * L) * sapply((m + 1) * (s2 - 2 * v) / m, finney, m = m)))
})
keep("area weights, lognormal", index = found[1, ], cv = found[2, ])

# A level that is never positive and one that always is: R's deviances settle on their limits -------
perfect <- transform(sets, present = ifelse(area == "A", 0, ifelse(area == "B", 1, present)))
step <- suppressWarnings(anova(glm(present ~ year + area, binomial, perfect, control = tight)))
keep("perfect levels", deviance = step$`Resid. Dev`[3], df = step$`Resid. Df`[3], chi_square = step$Deviance[3])

# A fleet: 30 vessels make 150 trips of four sets ---------------------------------------------------
trips <- data.frame(trip = 1:150, year = rep(2001:2005, 30), vessel = sample(30, 150, TRUE), area = sample(4, 150, TRUE))
fleet <- trips[rep(1:150, each = 4), ]
luck <- rnorm(30, 0, 0.6)[fleet$vessel] + rnorm(150, 0, 0.4)[fleet$trip] +
  rnorm(20, 0, 0.5)[4 * (fleet$year - 2001) + fleet$area] + 0.2 * fleet$area
fleet$kg <- round(rbinom(600, 1, plogis(luck)) * exp(2 + 0.6 * luck + rnorm(600, 0, 0.5)), 2)
write.csv(fleet, "fleet.csv", row.names = FALSE)
fleet <- transform(fleet, year = factor(year), area = factor(area), vessel = factor(vessel), trials = 1,
                   present = as.integer(kg > 0), y = log(kg), cell = interaction(year, area))
caught <- droplevels(fleet[fleet$kg > 0, ])
variances <- function(fit, names) with(as.data.frame(VarCorr(fit)), vcov[match(c(names, "Residual"), grp)])
for (terms in list("vessel", c("vessel", "cell"), c("vessel", "trip", "cell"))) {
  case <- paste("random", paste(terms, collapse = " + "))
  fit <- lmer(reformulate(c("year", "area", sprintf("(1 | %s)", terms)), "y"), caught, control = exact)
  keep(case, variances = variances(fit, terms), neg2 = neg2(fit), fitted = head(fitted(fit), 20))
  keep_means(case, fit, lmer.df = "asymptotic", data = caught)
}
fit <- iterate(fleet, function(d) lme4::lmer(z ~ year + area + (1 | vessel) + (1 | cell), d, weights = w, control = exact))
keep("presence, random vessel + cell", variances = variances(fit, c("vessel", "cell")), neg2 = neg2(fit),
     coefficients = fixef(fit), coefficients_se = sqrt(diag(as.matrix(vcov(fit)))))
# lme4 cannot hold the scale at 1, and mgcv can.
fit <- iterate(fleet, function(d) mgcv::gam(z ~ year + area + s(vessel, bs = "re"), data = d, weights = w, scale = 1,
                                            method = "REML", control = list(newton = list(conv.tol = 1e-12))))
keep("presence, random vessel, scale 1", variances = c(1 / fit$sp, 1), coefficients = coef(fit)[1:8],
     coefficients_se = sqrt(diag(vcov(fit)))[1:8])

# With year alone, the delta-gamma index is the mean catch. Resample each year's trips.
by_trip <- tapply(fleet$kg, fleet$trip, mean)
keep("bootstrap of trips", se = tapply(by_trip, trips$year, function(x) sd(replicate(20000, mean(sample(x, replace = TRUE))))))

# Predict on rows and average. The derivatives for the delta method are taken numerically --------------
averaged <- function(case, fits, rows, w = rep(1, nrow(rows))) {
  years <- levels(sets$year)
  w <- matrix(w, nrow(rows), length(years))
  X <- lapply(fits, function(fit) lapply(years, function(one) {
    model.matrix(delete.response(terms(fit)), transform(rows, year = factor(one, years)), xlev = fit$xlevels)
  }))
  part <- rep(seq_along(fits), sapply(fits, function(fit) length(coef(fit))))
  index <- function(beta) sapply(seq_along(years), function(y) weighted.mean(Reduce(`*`, lapply(
    seq_along(fits), function(k) family(fits[[k]])$linkinv(drop(X[[k]][[y]] %*% beta[part == k])))), w[, y]))
  beta <- unlist(lapply(fits, coef))
  V <- as.matrix(Matrix::bdiag(lapply(fits, vcov)))
  cv <- function(f) {
    J <- sapply(seq_along(beta), function(j) {
      h <- replace(0 * beta, j, 1e-4 * sqrt(V[j, j]))
      (log(f(beta + h)) - log(f(beta - h))) / (2 * h[j])
    })
    sqrt(diag(J %*% V %*% t(J)))
  }
  keep(case, index = index(beta), cv = cv(index), scaled_cv = cv(function(b) index(b) / mean(index(b))))
}
crossed <- ~ year * season + area + year * depth
both <- list(glm(with_response("present", crossed), binomial, sets, control = tight),
             glm(with_response("cpue", crossed), Gamma("log"), positive, control = tight))
averaged("averaged over the sets", both, sets)
averaged("averaged with weights", both, sets, (w / table(sets$area))[sets$area])
grid <- expand.grid(area = c("B", "E"), season = c("s1", "s3"), depth = c(20, 25, 40))
averaged("averaged over a grid, negative binomial", list(MASS::glm.nb(
  sharks ~ year + area + season + splines::ns(depth, 3) + offset(log(hooks)), sets, control = glm.control(1e-12, 200))),
  transform(grid, hooks = 1))
# Cells of unequal area, whose depths change from year to year.
cells <- expand.grid(area = levels(sets$area), season = c("s1", "s3"), step = 1:7)
cells <- transform(cells, km2 = 1 + seq_along(step) %% 7, depth = 12 + 2 * step + 3 * as.integer(area), hooks = 1)
own <- outer(cells$step, 1:7, "==") * cells$km2
by_family <- list(gamma = both,
  "negative binomial" = list(MASS::glm.nb(update(with_response("sharks", crossed), ~ . + offset(log(hooks))), sets,
                                          control = glm.control(1e-12, 200))),
  Tweedie = list(glm(update(with_response("sharks", crossed), ~ . + offset(log(hooks))), statmod::tweedie(1.4, 0),
                     sets, control = tight)))
for (name in names(by_family)) {
  averaged(paste0("cell areas, ", name), by_family[[name]], cells, cells$km2)
  averaged(paste0("yearly grid, ", name), by_family[[name]], cells, own)
}
averaged("yearly grid with weights", both, cells, own / apply(own, 2, function(km2) ave(km2, cells$area, FUN = sum)) * w[as.integer(cells$area)])
# With equal weights on every area and season, the link at the standard set is the mean of these rows' links.
balanced <- expand.grid(area = levels(sets$area), season = levels(sets$season))
at_standard <- function(fit, depth) t(sapply(levels(sets$year), function(y) colMeans(model.matrix(
  main, transform(balanced, year = factor(y, levels(sets$year)), depth = depth)))))
L <- list(at_standard(presence, mean(sets$depth)), at_standard(gamma, mean(positive$depth)))
p <- drop(plogis(L[[1]] %*% coef(presence)))
I <- p * drop(exp(L[[2]] %*% coef(gamma)))
of_log <- outer(1 - p, 1 - p) * (L[[1]] %*% vcov(presence) %*% t(L[[1]])) + L[[2]] %*% vcov(gamma) %*% t(L[[2]])
centre <- diag(7) - matrix(I / sum(I), 7, 7, byrow = TRUE)
keep("scaled CV at the standard set", scaled_cv = sqrt(diag(centre %*% of_log %*% t(centre))))

# No catch beyond 25 m: R's deviance settles on its limit, and so does its average prediction -----------
shallow <- transform(sets, present = present * (depth < 25), deep = pmax(depth - 25, 0))
limit <- suppressWarnings(glm(present ~ year + deep, binomial, shallow, control = tight))
keep("separation", chi_square = deviance(glm(present ~ year, binomial, shallow)) - deviance(limit),
     p = sapply(levels(sets$year), function(one) mean(predict(limit, transform(shallow, year = one), "response"))))

# A random vessel with a log link. glmmPQL uses ML where we use REML, and glmmTMB is the full likelihood -
fleet$count <- round(fleet$kg / 4)
keep_mixed <- function(case, beta, se, variance, ...) {
  keep(case, means = exp(beta[1] + c(0, beta[2:5]) + mean(c(0, beta[6:8]))), year_se = se[2:5],
       sd = sqrt(variance), ...)
}
for (name in c("gamma", "negative binomial", "Tweedie")) {
  data <- if (name == "gamma") caught else fleet
  data$r <- if (name == "negative binomial") data$count else data$kg
  tmb <- glmmTMB::glmmTMB(r ~ year + area + (1 | vessel), data, family = switch(
    name, gamma = Gamma("log"), Tweedie = glmmTMB::tweedie(), glmmTMB::nbinom2()))
  keep_mixed(paste0("glmmTMB, ", name), glmmTMB::fixef(tmb)$cond, sqrt(diag(vcov(tmb)$cond)),
             glmmTMB::VarCorr(tmb)$cond$vessel[1])
  keep(paste0("glmmTMB's AIC, ", name), aic = AIC(tmb))
  family <- switch(name, gamma = Gamma("log"), Tweedie = statmod::tweedie(1.4, 0), MASS::negative.binomial(sigma(tmb)))
  held <- lmeControl(sigma = if (name == "negative binomial") 1)
  pql <- MASS::glmmPQL(r ~ year + area, ~ 1 | vessel, family, data, control = held, verbose = FALSE, niter = 50)
  keep_mixed(paste0("glmmPQL, ", name), nlme::fixef(pql), summary(pql)$tTable[, 2], as.numeric(nlme::VarCorr(pql)[1]))
  if (name == "negative binomial") next
  eta <- predict(pql)
  for (i in 1:60) {
    d <- transform(data, z = eta + r / exp(eta) - 1, w = exp(eta)^2 / family$variance(exp(eta)))
    fit <- lme4::lmer(z ~ year + area + (1 | vessel), d, weights = w, control = exact)
    eta <- fitted(fit)
  }
  keep_mixed(paste0("pseudo-likelihood, ", name), lme4::fixef(fit), sqrt(diag(as.matrix(vcov(fit)))), variances(fit, "vessel")[1])
}

# The negative binomial's scale is 1, and its dispersion is estimated in turn.
eta <- predict(glm(count ~ year + area, poisson, fleet))
for (i in 1:40) {
  mu <- exp(eta)
  d <- transform(fleet, z = eta + count / mu - 1, w = mu / (1 + mu / c(MASS::theta.ml(count, mu, limit = 100, eps = 1e-9))))
  fit <- mgcv::gam(z ~ year + area + s(vessel, bs = "re"), data = d, weights = w, scale = 1, method = "REML",
                   control = list(newton = list(conv.tol = 1e-12)))
  eta <- c(fitted(fit))
}
keep_mixed("pseudo-likelihood, negative binomial", coef(fit), sqrt(diag(vcov(fit))), 1 / fit$sp)

write.csv(results, "r_results.csv", row.names = FALSE)
