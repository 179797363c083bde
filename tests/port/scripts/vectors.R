x <- c(4, 8, 15, 16, 23, 42)
x[2]
x[-2]
x[2:4]
x[-(1:2)]
x[c(1, length(x))]
x[x > 10]
x * 2 + 1
-2^2
(-7) %/% 2
(-7) %% 3
2^-1
x[2] <- 0.5
rev(x)
rep(1:2, each = 2, times = 2)
seq(0, 1, by = 0.25)
seq(10, 1, by = -3)
5:1
which.max(x)
cumsum(x)
diff(x)
var(x)
tail(x, 2)
head(x, -4)
w <- c(a = 1, b = 2)
w["b"] <- 5
w * c(b = 10, a = 100)
names(w)
M <- matrix(1:6, nrow = 2)
M[2, ]
M[, -1]
M[3]
M * c(1, 10)
M %*% t(M)
apply(M, 1, function(row) max(row) - min(row))
M[1, 2] <- 0.5
n <- 0
while (TRUE) {
  n <- n + 1
  if (n %% 2 == 0) next
  if (n > 4) break
}
squares <- numeric(3)
for (i in 1:3) squares[i] <- i^2
grown <- NULL
for (i in 1:3) grown[i] <- i / 2
settings <- list(size = 3, label = "a")
settings$size + 1
settings$other <- 1:2
paste0("x", 1:3, collapse = "+")
toupper(gsub("a+", "-", c("banana", "aab")))
setdiff(c("a", "b", "c"), "b")
a.b <- 1
a_b <- 2
len <- length(x) + a.b * a_b
sign <- if (len > 3) "long" else "short"
set.seed(1)
noise <- rnorm(5)
sum(noise^2)
stars <- function(p) if (p < 0.01) "**" else if (p < 0.05) "*" else ""
sapply(c(0.001, 0.02, 0.5), stars)
switch(sign, long = 1, short = 2, 3)
original <- c(1, 2, 3)
kept <- list(original)
double_first <- function(v) {
  v[1] <- v[1] * 2
  v
}
double_first(original)
original[3] <- 0
kept[[1]]
large <- data.frame(a = c(3e12, 4e12), b = c(5e12, 6e12))
large$a * large$b + large$a^2
