# Data handling in base R, on a file with missing values.
library(plm)
data <- read.csv("panel.csv")
dim(data)
head(data, 3)
names(data)[2] <- "period"
names(data)[names(data) == "period"] <- "year"
data$lgdp <- log(data$GDP.per.head)
data$high <- ifelse(data$x1 > 1, 1, 0)  # missing where x1 is
data$label <- ifelse(data$y >= 2 & data$x1 != 1.1, "up", "down")
data$big <- data$x1 > 1
data$dummy <- as.numeric(data$region == "north")
data$late <- 0
data$late[data$year > 2003] <- 0.5
data[data$country == "B", "x2"] <- NA
data$fresh[data$x2 > 4 & !is.na(data$x2)] <- 1
copy <- data
copy$y <- copy$y * 2
data$y
mean(data$y)
mean(data$y, na.rm = TRUE)
sd(data$x1, na.rm = TRUE)
sum(is.na(data))
sum(data$x1 > 1, na.rm = TRUE)
table(data$region)
table(data$region, data$high)
subset(data, x1 != 0.5 & !big, select = c(country, year, y))
subset(data, !(x1 > 1), select = -c(region, label))
data[which(data$y > 3), c("country", "y")]
data[-(1:15), 1:3]
data[c(2, 4), ]$y
data[order(-data$y), ][1:3, c(1, 3)]
data[nrow(data), "y"]
data[data$year %in% c("2001", "2002"), "x1"]
with(data, cor(y, x1, use = "complete.obs"))
tapply(data$y, data$country, mean, na.rm = TRUE)
data$ybar <- ave(data$y, data$country, FUN = function(v) mean(v, na.rm = TRUE))
aggregate(y ~ region + year, data, mean)
data <- transform(data, ratio = y / x1, y = y + 1)
data <- within(data, { a <- x1^2; b <- a + 1 })
clean <- na.omit(data[, c("country", "year", "y", "x1")])
rates <- data.frame(country = c("A", "B", "C"), rate = c(0.1, 0.2, 0.3))
merge(clean, rates, by = "country")
both <- merge(clean, rates, by = "country", all.x = TRUE)
rbind(clean[1:2, ], clean[10:11, ])
cbind(clean, twice = clean$y * 2)
colMeans(clean[, c("y", "x1")])
clean$y[-1] - clean$y[-nrow(clean)]
data$f <- factor(data$region, levels = c("south", "north"), labels = c("S", "N"))
levels(data$f)
as.numeric(data$f)
data$g <- relevel(factor(data$country), ref = "C")
data$key <- paste(data$country, data$year, sep = "_")
data$decade <- substr(as.character(data$year), 1, 3)
data$key <- NULL
length(unique(data$country))
quantile(clean$y, c(0.25, 0.5))
p <- pdata.frame(data, index = c("country", "year"))
p$ly <- lag(p$y)
p$trend <- as.numeric(p$year)
p$calendar <- as.numeric(as.character(p$year))
coef(plm(y ~ x1 + g + big + lgdp, p, model = "pooling"))
data$band <- cut(data$x1, c(0, 1, 2, Inf))
clean[c("ly", "lx")] <- log(clean[c("y", "x1")])
aggregate(clean$y, by = list(country = clean$country), FUN = sum)
