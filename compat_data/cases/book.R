# Croissant & Millo, "Panel Data Econometrics with R", chapters 1 to 8: the examples, and the parts of
# examples, that are not in book_core.R.

#> Example 1.5 Tileries Wald test
library(car)
data("Tileries", package = "pder")
m <- plm(log(output) ~ log(labor) + log(machine), data = Tileries, model = "pooling", subset = area == "fayoum")
published(deviance(m), "0.600")
h <- linearHypothesis(m, "log(labor) + log(machine) = 1", test = "F")
published(h$Res.Df, c("175", "174"))
published(both(unlist(h[2, c("F", "Pr(>F)")]), 'h.iloc[1][["F", "Pr(>F)"]]'), c("0.3", "0.58"))
# What sandwich::vcovHC gives for an lm() fit.
h <- linearHypothesis(m, "log(labor) + log(machine) = 1", test = "F", vcov = function(x) vcovHC(x, method = "white1", type = "HC3"))
published(both(unlist(h[2, c("F", "Pr(>F)")]), 'h.iloc[1][["F", "Pr(>F)"]]'), c("0.23", "0.63"))

#> Example 1.6 Tileries Wald test with clustering
library(car)
data("Tileries", package = "pder")
m <- plm(log(output) ~ log(labor) + log(machine), data = Tileries, model = "pooling", subset = area == "fayoum")
linearHypothesis(m, "log(labor) + log(machine) = 1", vcov = vcovHC)
h <- linearHypothesis(update(m, model = "within"), "log(labor) + log(machine) = 1", vcov = vcovHC)
published(h$Res.Df, c("167", "166"))
published(both(unlist(h[2, c("Chisq", "Pr(>Chisq)")]), 'h.iloc[1][["Chisq", "Pr(>Chisq)"]]'), c("0.76", "0.38"))
print(h)

#> Example 3.2 TexasElectr SUR
data("TexasElectr", package = "pder")
d <- TexasElectr
centred <- function(x) log(x / both(mean(x), "x.mean()"))
pf <- centred(d$pfuel)
total <- d$expfuel + d$explab + d$expcap
d$pl <- centred(d$plab) - pf
d$pk <- centred(d$pcap) - pf
d$q <- centred(d$output)
d$C <- centred(total) - pf
d$sl <- d$explab / total
d$sk <- d$expcap / total
d$pll <- d$pl^2 / 2
d$plk <- d$pl * d$pk
d$pkk <- d$pk^2 / 2
d$qq <- d$q^2 / 2
# Each row equates a coefficient of the cost equation with one of a share equation.
R <- both(diag(14)[c(2, 3, 5, 6, 6, 7), ] - diag(14)[c(9, 12, 10, 11, 13, 14), ], "np.eye(14)[[1, 2, 4, 5, 5, 6]] - np.eye(14)[[8, 11, 9, 10, 12, 13]]")
z <- plm(list(cost = C ~ pl + pk + q + pll + plk + pkk + qq, shlab = sl ~ pl + pk, shcap = sk ~ pl + pk), d, model = "random", effect = "individual", restrict.matrix = R)
s <- summary(z)
coef(s, "cost")
published(both(coef(s, "cost")["plk", ], 'coef(s, "cost").loc["plk"]'), c("-0.04025", "0.00867", "-4.64", "4.3e-06"))
published(coef(s, "shlab"), c("0.12484", "0.00614", "20.32"))
published(coef(s, "shcap"), c("0.31573", "0.00612", "51.59"))
print(s)

#> Example 4.2 RiceFarms Chamberlain and Angrist-Newey tests
data("RiceFarms", package = "splm")
fm <- log(goutput) ~ log(seed) + log(totlabor) + log(size)
print(summary(piest(fm, RiceFarms, index = "id")))
h <- aneweytest(fm, RiceFarms, index = "id")
published(h, "1.4e2")
published(h$p.value, "2e-04")

#> Example 4.3 RiceFarms unobserved effects test
data("RiceFarms", package = "plm")
h <- pwtest(log(goutput) ~ log(seed) + log(totlabor) + log(size), pdata.frame(RiceFarms, index = "id"))
published(h, "2.9")
published(h$p.value, "0.003")
print(h)

#> Example 4.4 RiceFarms Baltagi-Li test
#tolerance 1e-4
data("RiceFarms", package = "plm")
published(pbltest(log(goutput) ~ log(seed) + log(totlabor) + log(size), pdata.frame(RiceFarms, index = "id"), alternative = "onesided"), "6.1")

#> Example 4.5 Grunfeld likelihood-ratio tests
#tolerance 1e-3
library(nlme)
data("Grunfeld", package = "plm")
published(coef(plm(inv ~ value + capital, data = Grunfeld, model = "random")), c("-57.83", "0.1098", "0.3081"), 1e-7)
lmML <- both(gls(inv ~ value + capital, Grunfeld), 'pml("inv ~ value + capital", Grunfeld, effect=None, correlation=None, method="REML")')
reML <- both(lme(inv ~ value + capital, Grunfeld, random = ~ 1 | firm), 'pml("inv ~ value + capital", Grunfeld, effect="individual", correlation=None, method="REML")')
lmAR1ML <- both(gls(inv ~ value + capital, Grunfeld, correlation = corAR1(0, form = ~ year | firm)), 'pml("inv ~ value + capital", Grunfeld, effect=None, correlation="ar1", method="REML")')
reAR1ML <- both(lme(inv ~ value + capital, Grunfeld, random = ~ 1 | firm, correlation = corAR1(0, form = ~ year | firm)), 'pml("inv ~ value + capital", Grunfeld, effect="individual", correlation="ar1", method="REML")')
published(both(fixef(reML), "coef(reML)"), c("-57.86", "0.1098", "0.3082"))
vcov(reML)
coef(lmAR1ML)
vcov(lmAR1ML)
published(both(fixef(reAR1ML), "coef(reAR1ML)"), c("-40.28", "0.09", "0.31"))
published(sqrt(diag(vcov(reAR1ML))), c("30.694", "0.008", "0.032"))
published(logLik(lmML), "-1196")
published(logLik(reML), "-1098")
published(logLik(lmAR1ML), "-1042")
published(logLik(reAR1ML), "-1041")
published(both(with(anova(lmML, lmAR1ML), structure(list(statistic = L.Ratio[2], parameter = diff(df), p.value = `p-value`[2]), class = "htest")), "lrtest(lmML, lmAR1ML)"), "307.3")
published(both(with(anova(reML, reAR1ML), structure(list(statistic = L.Ratio[2], parameter = diff(df), p.value = `p-value`[2]), class = "htest")), "lrtest(reML, reAR1ML)"), "113")
published(both(with(anova(lmML, reML), structure(list(statistic = L.Ratio[2], parameter = diff(df), p.value = `p-value`[2]), class = "htest")), "lrtest(lmML, reML)"), "196.4")
published(both(with(anova(lmAR1ML, reAR1ML), structure(list(statistic = L.Ratio[2], parameter = diff(df), p.value = `p-value`[2]), class = "htest")), "lrtest(lmAR1ML, reAR1ML)"), "2.134")

#> Example 4.6 RiceFarms Breusch-Godfrey and Durbin-Watson tests
data("RiceFarms", package = "plm")
rice.re <- plm(log(goutput) ~ log(seed) + log(totlabor) + log(size), pdata.frame(RiceFarms, index = "id"), model = "random")
published(pbgtest(rice.re, order = 2), "36")
print(pbgtest(rice.re, order = 2))
published(pdwtest(rice.re), "1.7")
published(pdwtest(rice.re)$p.value, "5e-07", 1e-4)

#> Example 4.7 EmplUK Wooldridge's within test
data("EmplUK", package = "plm")
h <- pwartest(log(emp) ~ log(wage) + log(capital), data = EmplUK)
published(h, "3.1e2")
print(h)

#> Example 4.8 EmplUK Wooldridge's first-difference test
data("EmplUK", package = "plm")
fm <- log(emp) ~ log(wage) + log(capital)
pwfdtest(fm, data = EmplUK)
published(pwfdtest(fm, data = EmplUK, h0 = "fe"), "1.3e2")
# The book's version of plm fitted no intercept to first differences.
published(pwfdtest(log(emp) ~ log(wage) + log(capital) - 1, data = EmplUK), "0.93")

#> Example 4.9 RiceFarms Wooldridge's first-difference test
data("RiceFarms", package = "plm")
Rice <- pdata.frame(RiceFarms, index = "id")
fm <- log(goutput) ~ log(seed) + log(totlabor) + log(size)
published(pwfdtest(fm, Rice, h0 = "fd"), "176.4")
pwfdtest(fm, Rice, h0 = "fe")
# The book's version of plm fitted no intercept to first differences.
published(pwfdtest(log(goutput) ~ log(seed) + log(totlabor) + log(size) - 1, Rice, h0 = "fe"), "19.492371")

#> Example 4.11 HousePricesUS correlation by region
data("HousePricesUS", package = "pder")
php <- pdata.frame(HousePricesUS)
regions <- c("New Engl", "Mideast", "Southeast", "Great Lks", "Plains", "Southwest", "Rocky Mnt", "Far West")
tab <- cortab(diff(log(php$price)), grouping = php$region, groupnames = regions)
published(tab, "0.80")
published(both(tab["Mideast", ], 'tab.loc["Mideast"]'), c("0.68", "0.66"))
published(both(tab["Southeast", ], 'tab.loc["Southeast"]'), c("0.40", "0.35", "0.81"))
published(both(tab["Great Lks", ], 'tab.loc["Great Lks"]'), c("0.27", "0.20", "0.62", "0.61"))
published(both(tab["Plains", ], 'tab.loc["Plains"]'), c("0.40", "0.32", "0.57", "0.53", "0.52"))
published(both(tab["Southwest", ], 'tab.loc["Southwest"]'), c("0.07", "-0.05", "0.28", "0.39", "0.35", "0.52"))
published(both(tab["Rocky Mnt", ], 'tab.loc["Rocky Mnt"]'), c("-0.03", "-0.11", "0.52", "0.53", "0.40", "0.57", "0.70"))
published(both(tab["Far West", ], 'tab.loc["Far West"]'), c("0.13", "0.17", "0.52", "0.42", "0.29", "0.31", "0.46", "0.57"))

#> Example 5.8 Parity robust tests of a linear hypothesis
#tolerance 1e-5
library(car)
data("Parity", package = "plm")
models <- list(plm(ls ~ ld, Parity, model = "pooling"), plm(ls ~ ld, Parity, effect = "time"), plm(ls ~ ld, Parity, effect = "individual"), plm(ls ~ ld, Parity, effect = "twoways"))
Vw <- function(x) vcovHC(x, method = "white1")
Vcx <- function(x) vcovHC(x, cluster = "group", method = "arellano")
Vct <- function(x) vcovHC(x, cluster = "time", method = "arellano")
Vcxt <- function(x) Vcx(x) + Vct(x) - Vw(x)
Vct.L <- function(x) vcovSCC(x, wj = function(j, maxlag) 1)
Vcxt.L <- function(x) Vct.L(x) + Vcx(x) - vcovNW(x, wj = function(j, maxlag) 1)
wald <- function(V, column) both(sapply(models, function(m) linearHypothesis(m, "ld = 1", vcov = V)[2, column]), '[linearHypothesis(m, "ld = 1", vcov=V)[column].iloc[1] for m in models]')
p.values <- function(V) wald(V, "Pr(>Chisq)")
# The book's p-values for these three are all zero to six places, so the statistics are checked.
wald(vcov, "Chisq")
wald(Vw, "Chisq")
wald(Vct, "Chisq")
published(p.values(Vcx), c("0.001032", "0.000869", "0.070773", "0.119787"))
published(p.values(Vcxt), c("0.000966", "0.000842", "0.071866", "0.121614"))
published(p.values(Vct.L), c("0.000000", "0.000000", "0.001861", "0.000748"))
published(p.values(vcovNW), c("0.000000", "0.000000", "0.000030", "0.000000"))
published(p.values(vcovSCC), c("0.000000", "0.000000", "0.000076", "0.000013"))
published(p.values(Vcxt.L), c("0.000648", "0.000672", "0.075022", "0.129857"))

#> Example 5.14 RiceFarms Wald test after general GLS
data("RiceFarms", package = "splm")
RiceFarms$phosphate <- RiceFarms$phosphate / 1000
RiceFarms$pesticide <- both(as.numeric(RiceFarms$pesticide > 0), '(RiceFarms["pesticide"] > 0).astype(float)')
ggls <- pggls(log(goutput) ~ log(seed) + log(urea) + phosphate + log(totlabor) + log(size) + pesticide + varieties + region + time, RiceFarms, model = "pooling", index = "id")
w <- waldtest(ggls, "region")
published(w$Res.Df, c("1007", "1012"))
published(both(unlist(w[2, ]), "w.iloc[1]"), c("1012", "-5", "28.9", "2.5e-05"))

#> Example 6.1 SeatBelt within 2SLS
data("SeatBelt", package = "pder")
SeatBelt$occfat <- log(SeatBelt$farsocc / (SeatBelt$vmtrural + SeatBelt$vmturban))
SeatBelt$noccfat <- log(SeatBelt$farsnocc / (SeatBelt$vmtrural + SeatBelt$vmturban))
ols <- plm(occfat ~ log(usage) + log(percapin) + log(unemp) + log(meanage) + log(precentb) + log(precenth) + log(densrur) + log(densurb) + log(viopcap) + log(proppcap) + log(vmtrural) + log(vmturban) + log(fueltax) + lim65 + lim70p + mlda21 + bac08, SeatBelt, effect = "time")
fe <- update(ols, effect = "twoways")
ivfe <- update(fe, . ~ . | . - log(usage) + ds + dp + dsp)
nivfe <- update(ivfe, noccfat ~ . | .)
published(both(coef(summary(ols))[1, ], "coef(summary(ols)).iloc[0]"), c("0.1140", "0.02547", "4.478", "9.252e-06"))
published(both(coef(summary(fe))[1, ], "coef(summary(fe)).iloc[0]"), c("-0.0535", "0.02252", "-2.376", "1.790e-02"))
published(both(coef(summary(ivfe))[1, ], "coef(summary(ivfe)).iloc[0]"), c("-0.1334", "0.04482", "-2.975"))
published(both(coef(summary(nivfe))[1, ], "coef(summary(nivfe)).iloc[0]"), c("-0.04237", "0.10312", "-0.41091"))

#> Example 6.2 ForeignTrade EC2SLS
data("ForeignTrade", package = "pder")
w1 <- plm(imports ~ pmcpi + gnp + lag(imports) + lag(resimp) | lag(consump) + lag(cpi) + lag(income) + lag(gnp) + pm + lag(invest) + lag(money) + gnpw + pw + lag(reserves) + lag(exports) + trend + pgnp + lag(px), ForeignTrade, model = "within")
r1 <- update(w1, model = "random", random.method = "nerlove", random.dfcor = c(1, 1), inst.method = "baltagi")
published(phtest(r1, w1), "11")
r1b <- plm(imports ~ pmcpi + gnp + lag(imports) + lag(resimp) | lag(consump) + lag(cpi) + lag(income) + lag(px) + lag(reserves) + lag(exports) | lag(gnp) + pm + lag(invest) + lag(money) + gnpw + pw + trend + pgnp, ForeignTrade, model = "random", inst.method = "baltagi", random.method = "nerlove", random.dfcor = c(1, 1))
phtest(w1, r1b)
coef(w1)
coef(r1)
coef(r1b)
coef(r1b)["pmcpi"] / (1 - coef(r1b)["lag(imports)"])
published(sqrt(diag(vcov(w1))), c("0.02915", "0.041235", "0.03067", "0.008257"))
published(both(coef(summary(r1b))[-1, 2], "coef(summary(r1b)).iloc[1:, 1]"), c("0.02180", "0.006999", "0.01289", "0.006709"))

#> Example 6.3 TradeEU Hausman-Taylor
data("TradeEU", package = "pder")
ols <- plm(trade ~ gdp + dist + rer + rlf + sim + cee + emu + bor + lan, TradeEU, model = "pooling", index = c("pair", "year"))
published(coef(ols), c("-10.95", "1.58", "-0.65", "0.10", "0.03", "0.88", "0.32", "0.20", "0.52", "0.23"))
published(sqrt(diag(vcov(ols))), c("0.25", "0.01", "0.02", "0.00", "0.01", "0.02", "0.02", "0.05", "0.03", "0.03"))
fe <- update(ols, model = "within")
published(coef(fe), c("1.8125", "0.0610", "0.0325", "1.1723", "0.3093", "0.0852"))
published(sqrt(diag(vcov(fe))), c("0.02", "0.01", "0.01", "0.06", "0.02", "0.03"))
print(fe)
re <- update(fe, model = "random")
published(coef(re), c("-13.9303", "1.7949", "-0.5909", "0.0690", "0.0334", "1.1427", "0.3182", "0.0927", "0.4414", "0.4172"))
published(sqrt(diag(vcov(re))), c("0.89", "0.02", "0.12", "0.01", "0.01", "0.05", "0.02", "0.03", "0.19", "0.18"))
published(sqrt(ercomp(re)$sigma2), c("0.29", "0.52"))
published(phtest(re, fe), "13")
ht1 <- plm(trade ~ gdp + dist + rer + rlf + sim + cee + emu + bor + lan | rer + dist + bor | gdp + rlf + sim + cee + emu + lan, data = TradeEU, model = "random", index = c("pair", "year"), inst.method = "baltagi", random.method = "ht")
published(coef(ht1), c("-15.76", "1.81", "-0.38", "0.06", "0.03", "1.17", "0.31", "0.09", "0.60", "1.56"))
published(sqrt(diag(vcov(ht1))), c("1.50", "0.02", "0.19", "0.01", "0.01", "0.06", "0.02", "0.03", "0.26", "0.71"))
published(sqrt(ercomp(ht1)$sigma2), c("0.29", "0.65"))
published(phtest(ht1, fe)$p.value, "1")
ht2 <- update(ht1, trade ~ gdp + dist + rer + rlf + sim + cee + emu + bor + lan | rer + gdp + rlf + dist + bor | sim + cee + emu + lan)
published(coef(ht2), c("-15.66", "1.81", "-0.38", "0.06", "0.03", "1.20", "0.31", "0.09", "0.61", "1.56"))
published(sqrt(diag(vcov(ht2))), c("1.50", "0.02", "0.19", "0.01", "0.01", "0.05", "0.02", "0.03", "0.26", "0.68"))
published(sqrt(ercomp(ht2)$sigma2), c("0.29", "0.67"))
published(phtest(ht2, fe), "2.2")
ht2am <- update(ht2, inst.method = "am")
published(coef(ht2am), c("-14.00", "1.80", "-0.59", "0.07", "0.03", "1.15", "0.31", "0.09", "0.44", "0.43"))
published(sqrt(diag(vcov(ht2am))), c("1.13", "0.02", "0.15", "0.01", "0.01", "0.05", "0.02", "0.03", "0.25", "0.24"))
published(sqrt(ercomp(ht2am)$sigma2), c("0.29", "0.67"))
published(phtest(ht2am, fe), "10")

#> Example 6.4 ForeignTrade error components 3SLS
data("ForeignTrade", package = "pder")
eqimp <- imports ~ pmcpi + gnp + lag(imports) + lag(resimp) | lag(consump) + lag(cpi) + lag(income) + lag(px) + lag(reserves) + lag(exports) | lag(gnp) + pm + lag(invest) + lag(money) + gnpw + pw + trend + pgnp
eqexp <- exports ~ pxpw + gnpw + lag(exports) | lag(gnp) + pw + lag(consump) + pm + lag(px) + lag(cpi) | lag(money) + gnpw + pgnp + pop + lag(invest) + lag(income) + lag(reserves) + exrate
r12 <- plm(list(import.demand = eqimp, export.demand = eqexp), data = ForeignTrade, index = 31, model = "random", effect = "individual", inst.method = "baltagi", random.method = "nerlove", random.dfcor = c(1, 1))
s <- summary(r12)
imp <- coef(s, "import.demand")
published(imp, c("0.39874", "0.11899", "3.35", "0.00083"))
published(both(imp[3:5, "Estimate"], 'imp["Estimate"].iloc[2:]'), c("0.01103", "0.95046", "0.03948"))
published(both(imp[, "Std. Error"], 'imp["Std. Error"]'), c("0.11899", "0.0217", "0.005308", "0.01187", "0.006342"))
expo <- coef(s, "export.demand")
published(expo, c("0.1437", "0.1395", "1.03", "0.3032", "-0.0615", "0.019467", "-3.16", "0.0016", "0.1144", "0.05336", "2.14", "0.0322", "0.9465", "0.013310", "71.11"))
print(s)

#> Example 7.1 DemocracyIncome dimensions
data("DemocracyIncome", package = "pder")
published(pdim(DemocracyIncome)$nT, c("211", "11", "2321"))
print(pdim(DemocracyIncome))

#> Example 7.2 DemocracyIncome time effects
data("DemocracyIncome", package = "pder")
published(coef(plm(democracy ~ lag(democracy) + lag(income) + year - 1, DemocracyIncome, index = c("country", "year"), model = "pooling", subset = sample == 1)), "0.71")
published(coef(summary(plm(democracy ~ lag(democracy) + lag(income), DemocracyIncome, index = c("country", "year"), model = "within", effect = "time", subset = sample == 1))), "0.71")

#> Example 7.3 DemocracyIncome two-way within
data("DemocracyIncome", package = "pder")
ols <- plm(democracy ~ lag(democracy) + lag(income), DemocracyIncome, index = c("country", "year"), model = "within", effect = "time", subset = sample == 1)
tab <- coef(summary(update(ols, effect = "twoways")))
published(tab, c("0.37863", "0.03344", "11.3212", "1.252e-27"))
published(both(tab[2, -1], "tab.iloc[1, 1:]"), c("0.02640", "0.3945", "6.933e-01"))

#> Example 7.4 DemocracyIncome Anderson-Hsiao
data("DemocracyIncome", package = "pder")
ahsiao <- plm(diff(democracy) ~ lag(diff(democracy)) + lag(diff(income)) + year - 1 | lag(democracy, 2) + lag(income, 2) + year - 1, DemocracyIncome, index = c("country", "year"), model = "pooling", subset = sample == 1)
published(both(coef(summary(ahsiao))[1:2, ], "coef(summary(ahsiao)).iloc[:2]"), "0.47")

#> Example 7.5 DemocracyIncome difference GMM
#tolerance 1e-6
data("DemocracyIncome", package = "pder")
diff1 <- pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) | lag(income, 2), DemocracyIncome, index = c("country", "year"), model = "onestep", effect = "twoways", subset = sample == 1)
published(coef(summary(diff1)), c("0.50499", "0.09049", "5.581", "2.396e-08", "-0.09011", "0.08029", "-1.122", "2.617e-01"))
coef(summary(update(diff1, model = "twosteps")))

#> Example 7.6 DemocracyIncome25 instrument proliferation
#tolerance 1e-6
data("DemocracyIncome25", package = "pder")
data("DemocracyIncome", package = "pder")
published(pdim(DemocracyIncome25)$nT, c("25", "7", "175"))
coef(pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) + lag(income, 2:99), DemocracyIncome25, model = "twosteps"))
coef(pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:4) + lag(income, 2:4), DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", subset = sample == 1))
coef(pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) + lag(income, 2:99), DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", subset = sample == 1, collapse = TRUE))

#> Example 7.7 DemocracyIncome system GMM
#tolerance 1e-6
data("DemocracyIncome", package = "pder")
sys2 <- pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) | lag(income, 2), DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", transformation = "ld")
published(coef(summary(sys2)), c("0.6176", "0.05714", "10.809", "3.134e-27", "0.1200", "0.01792", "6.696", "2.142e-11"))

#> Example 7.8 DemocracyIncome robust covariance
#tolerance 1e-6
data("DemocracyIncome", package = "pder")
diff2 <- pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) | lag(income, 2), DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", subset = sample == 1)
published(sqrt(diag(vcov(diff2))), "0.04795")
published(sqrt(diag(vcovHC(diff2))), "0.10783")

#> Example 7.9 DemocracyIncome Sargan-Hansen test
#tolerance 1e-6
data("DemocracyIncome", package = "pder")
data("DemocracyIncome25", package = "pder")
fm <- democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) | lag(income, 2)
diff2 <- pgmm(fm, DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", subset = sample == 1)
sys2 <- pgmm(fm, DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", transformation = "ld")
published(sargan(diff2), "50")
print(sargan(diff2))
published(sargan(sys2), "56")
all.lags <- democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) + lag(income, 2:99)
diff25 <- pgmm(all.lags, DemocracyIncome25, model = "twosteps")
diff25lim <- pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:4) + lag(income, 2:4), DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", subset = sample == 1)
diff25coll <- pgmm(all.lags, DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", subset = sample == 1, collapse = TRUE)
published(sargan(diff25)$p.value, "0.91890")
published(sargan(diff25lim)$p.value, "0.07105")
published(sargan(diff25coll)$p.value, "0.21531")

#> Example 7.10 DemocracyIncome autocorrelation test
#tolerance 1e-6
data("DemocracyIncome", package = "pder")
diff2 <- pgmm(democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) | lag(income, 2), DemocracyIncome, index = c("country", "year"), model = "twosteps", effect = "twoways", subset = sample == 1)
published(mtest(diff2, order = 2), "0.88")

#> Example 8.1 Dialysis random coefficients
data("Dialysis", package = "pder")
rndcoef <- pvcm(log(diffusion / (1 - diffusion)) ~ trend + trend:regulation, Dialysis, model = "random")
coef(rndcoef)
published(sqrt(diag(vcov(rndcoef))), "0.1284")
published(rndcoef$Delta, c("0.6617", "-0.0736", "0.0398", "-0.0736", "0.0288", "-0.0205", "0.0398", "-0.0205", "0.0179"))
published(sqrt(diag(rndcoef$Delta)), c("0.8135", "0.1697", "0.1339"))
print(summary(rndcoef))

#> Example 8.2 HousePricesUS Swamy and mean groups
data("HousePricesUS", package = "pder")
coef(pvcm(log(price) ~ log(income), data = HousePricesUS, model = "random"))
coef(pmg(log(price) ~ log(income), data = HousePricesUS, model = "mg"))

#> Example 8.3 RDSpillovers dynamic mean groups
library(car)
data("RDSpillovers", package = "pder")
mg <- pmg(lny ~ lnl + lnk + lnrd, RDSpillovers, trend = TRUE)
published(coef(mg), c("4.550", "0.568", "0.117", "-0.058", "0.022"))
published(sqrt(diag(vcov(mg))), c("0.841", "0.086", "0.122", "0.079", "0.008"))
dmg <- update(mg, . ~ lag(lny) + .)
published(coef(dmg), c("4.038", "0.223", "0.507", "0.020", "-0.092", "0.023"))
published(sqrt(diag(vcov(dmg))), c("0.778", "0.034", "0.059", "0.085", "0.071", "0.004"))
long.run <- deltaMethod(dmg, "lnrd / (1 - `lag(lny)`)")
published(long.run$Estimate, "-0.118")
published(long.run$SE, "0.091", 1e-6)
published(long.run$Estimate / long.run$SE, "-1.301", 1e-6)

#> Example 8.4 HousePricesUS poolability
data("HousePricesUS", package = "pder")
fm <- log(price) ~ log(income)
housep.np <- pvcm(fm, data = HousePricesUS, model = "within")
coef(housep.np)
print(summary(housep.np))
published(pooltest(plm(fm, data = HousePricesUS, model = "pooling"), housep.np), "26")
h <- pooltest(plm(fm, data = HousePricesUS, model = "within"), housep.np)
published(h, "16")
print(h)

#> Example 8.5 HousePricesUS common correlated effects mean groups
data("HousePricesUS", package = "pder")
cmgmod <- pmg(log(price) ~ log(income), data = HousePricesUS, model = "cmg")
coef(cmgmod)
vcov(cmgmod)

#> Example 8.6 HousePricesUS CCEMG and CCEP
data("HousePricesUS", package = "pder")
ccemgmod <- pcce(log(price) ~ log(income), data = HousePricesUS, model = "mg")
published(coef(ccemgmod), "1.135")
published(sqrt(diag(vcov(ccemgmod))), "0.195")
published(summary(ccemgmod)$rsqr, "0.74")
print(summary(ccemgmod))
ccepmod <- pcce(log(price) ~ log(income), data = HousePricesUS, model = "p")
published(coef(ccepmod), "1.199")
published(sqrt(diag(vcov(ccepmod))), "0.207")
published(summary(ccepmod)$rsqr, "0.696")
print(summary(ccepmod))

#> Example 8.7 RDSpillovers variance of the CCEP estimator
data("RDSpillovers", package = "pder")
ccep <- pcce(lny ~ lnl + lnk + lnrd, RDSpillovers, model = "p")
coeftest(ccep)
coeftest(ccep, vcov = vcovNW)
coeftest(ccep, vcov = vcovHC)

#> Example 8.8 HousePricesUS first-generation unit-root tests
data("HousePricesUS", package = "pder")
price <- pdata.frame(HousePricesUS)$price
published(purtest(log(price), test = "levinlin", lags = 2, exo = "trend")$statistic, "-1.3")
published(purtest(log(price), test = "madwu", lags = 2, exo = "trend")$statistic, "1.0e2", 1e-4)
published(purtest(log(price), test = "ips", lags = 2, exo = "trend")$statistic, "0.77")

#> Example 8.9 HousePricesUS dependence left in ADF regressions
data("HousePricesUS", package = "pder")
adf1 <- pmg(diff(log(income)) ~ lag(log(income)) + lag(diff(log(income)), 1:1), data = HousePricesUS, model = "mg", trend = TRUE)
adf2 <- update(adf1, . ~ lag(log(income)) + lag(diff(log(income)), 1:2))
adf3 <- update(adf1, . ~ lag(log(income)) + lag(diff(log(income)), 1:3))
adf4 <- update(adf1, . ~ lag(log(income)) + lag(diff(log(income)), 1:4))
income <- list(adf1, adf2, adf3, adf4)
adf1 <- pmg(diff(log(price)) ~ lag(log(price)) + lag(diff(log(price)), 1:1), data = HousePricesUS, model = "mg", trend = TRUE)
adf2 <- update(adf1, . ~ lag(log(price)) + lag(diff(log(price)), 1:2))
adf3 <- update(adf1, . ~ lag(log(price)) + lag(diff(log(price)), 1:3))
adf4 <- update(adf1, . ~ lag(log(price)) + lag(diff(log(price)), 1:4))
price <- list(adf1, adf2, adf3, adf4)
statistics <- function(models, test) both(unname(sapply(models, function(m) pcdtest(m, test = test)$statistic)), "[pcdtest(m, test=test).statistic for m in models]")
published(statistics(income, "rho"), c("0.465", "0.443", "0.338", "0.317"))
published(statistics(price, "rho"), c("0.346", "0.326", "0.252", "0.194"))
published(statistics(income, "cd"), c("82.84", "77.40", "57.96", "53.21"))
published(statistics(price, "cd"), c("61.73", "57.02", "43.21", "32.52"))

#> Example 8.9 HousePricesUS CIPS tests
data("HousePricesUS", package = "pder")
php <- pdata.frame(HousePricesUS)
h <- cipstest(log(php$price), type = "drift")
published(h, "-2")
print(h)
published(cipstest(diff(log(php$price)), type = "none"), "-1.8")
published(cipstest(residuals(pcce(log(price) ~ log(income), data = HousePricesUS, model = "mg")), type = "none"), "-2.7")
