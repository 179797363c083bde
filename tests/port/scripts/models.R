library(plm)
library(lmtest)
data(Grunfeld)
regressors <- c("value", "capital")
form <- as.formula(paste("inv ~", paste(regressors, collapse = " + ")))
within <- plm(form, Grunfeld, mod = "within")
between <- update(within, model = "between")
lambda <- plm(data = Grunfeld, form, model = "random", random.meth = "walhus")
ols <- lm(form, data = Grunfeld, subset = year > 1940)
summary(ols)$r.squared
confint(ols)
head(ols$fitted)
summary(within)$coefficients["value", "Std. Error"]
summary(within)$coef[, 2]
summary(within)$r.squared["rsq"]
coef(between)[-1]
within$df.residual
coeftest(within, vcov. = function(x) vcovHC(x, type = "HC1"))[2, ]
pwaldtest(within, test = "F", .df1 = 2, .df2 = 100)$p.value
test <- phtest(within, lambda)
if (test$p.value < 0.05) {
  cat("Fixed effects, p =", test$p.value, "\n")
} else if (test$p.value < 0.1) cat("Unclear\n") else {
  cat(sprintf("Random effects, p = %.3f\n", test$p.value))
}
t(sapply(c("HC0", "HC1"), function(x) sqrt(diag(vcovHC(within, type = x)))))
models <- list(fe = within, re = lambda)
sapply(models, nobs)
sapply(models, function(m) coef(m)[["value"]])
lapply(models, coef)$re
se <- function(m, type = "HC0") {
  # Clustered by firm.
  v <- vcovHC(m, type = type)
  return(sqrt(diag(v)))
}
cbind(estimate = coef(within), se = se(within), hc3 = se(within, type = "HC3"))
fits <- list()
for (name in c("pooling", "fd")) {
  fits[[name]] <- plm(form, Grunfeld, model = name)
  print(coef(fits[[name]]))
}
do.call(rbind, lapply(fits, coef))
table <- matrix(NA, 2, 2, dimnames = list(names(fits), c("b", "n")))
for (i in seq_along(fits)) {
  table[i, 1] <- coef(fits[[i]])["value"]
  table[i, "n"] <- nobs(fits[[i]])
}
round(table, 3)
slopes <- c()
for (firm in 1:3) slopes <- c(slopes, coef(lm(inv ~ value, Grunfeld[Grunfeld$firm == firm, ]))[2])
slopes[length(slopes)]
by.period <- lapply(split(Grunfeld, Grunfeld$year > 1945), function(part) {
  fit <- plm(form, part)
  deviance(fit)
})
gap <- coef(within) - coef(lambda)[regressors]
V <- vcov(within) - vcov(lambda)[regressors, regressors]
statistic <- as.numeric(t(gap) %*% solve(V) %*% gap)
pchisq(statistic, df = 2, lower.tail = FALSE)
fixef(within)["3"]
ercomp(lambda)$sigma2[["id"]]
pdim(within)$nT$n
square <- function(x) x^2
coef(plm(inv ~ square(value), Grunfeld))[[1]]
results <- data.frame(term = names(coef(within)), b = coef(within), se = se(within))
attach(Grunfeld)
X <- cbind(value, capital)
coef(plm(inv ~ X, Grunfeld))
coef(lm(inv ~ value))
fit <- function(response, ...) plm(reformulate("value", response), Grunfeld, ...)
for (response in c("inv", "capital")) {
  cat("Response:", response, "with", nobs(fit(response)), "rows\n")
  print(summary(fit(response, model = "random", random.method = "amemiya")))
}
white <- function(x) vcovHC(x, method = "white1")
sapply(list(plain = vcov, white = white), function(V) sqrt(diag(V(within))))
1 - ercomp(lambda)$theta
